# n3 has the best battery, so it is the natural stand-in for n9. It dies as the repair begins.
version: 1
name: double-failure
description: A second relay crashes in the middle of the first repair
duration: 40s
plant:
  grid: {rows: 3, cols: 6, dx: 2.8, dy: 2.5}
  range: 3.8
  proxies: [n2, n5, n14, n17]
  battery: {default: 0.5Wh, proxy: 3Wh, n3: 2Wh}
flows:
  - {name: temp, source: n1, consumer: n12, rate: 4, proxy: n5, path: [n1, n8, n9, n10, n5, n12]}
  - {name: valve, source: n13, consumer: n6, rate: 2, proxy: n17, path: [n13, n8, n15, n16, n17, n11, n6]}
faults:
  - at 10s crash n9
  - when repairing(temp) crash n3
expect:
  - at 9s path(temp) uses n9
  - state(n3) == down
  - path(temp) avoids n9
  - path(temp) avoids n3
  - state == up
  - repair_time < 3s
  - lost(temp) <= 1
  - controller_calls == 0
  - violations == 0
