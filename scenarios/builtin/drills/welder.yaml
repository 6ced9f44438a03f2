# The welder stands between n9 and n10, and nine frames in ten that touch either are lost.
version: 1
name: welder
description: An arc welder jams a bay for half a minute, and the flows go round it
duration: 90s
plant:
  grid: {rows: 3, cols: 6, dx: 2.8, dy: 2.5}
  range: 3.8
  proxies: [n2, n5, n14, n17]
flows:
  - {name: temp, source: n1, consumer: n12, rate: 4, proxy: n5, path: [n1, n8, n9, n10, n5, n12]}
  - {name: valve, source: n13, consumer: n6, rate: 2, proxy: n17, path: [n13, n8, n15, n16, n17, n11, n6]}
faults:
  - at 10s jam around 7,2.5 radius 1.5 loss 90% for 30s
expect:
  - at 9s path(temp) uses n9
  - at 30s path(temp) avoids n9
  - at 30s path(temp) avoids n10
  - at 30s state == up
  - delivery >= 99%
  - controller_calls == 0
  - state(n9) == up
  - state(n10) == up
  - violations == 0
