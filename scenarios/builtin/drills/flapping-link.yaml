# A crane passes between n8 and n9 every ten seconds.
version: 1
name: flapping-link
description: A link comes and goes, and the flow leaves it once instead of chasing it
duration: 2m
plant:
  grid: {rows: 3, cols: 6, dx: 2.8, dy: 2.5}
  range: 3.8
  proxies: [n2, n5, n14, n17]
flows:
  - {name: temp, source: n1, consumer: n12, rate: 4, proxy: n5, path: [n1, n8, n9, n10, n5, n12]}
  - {name: valve, source: n13, consumer: n6, rate: 2, proxy: n17, path: [n13, n8, n15, n16, n17, n11, n6]}
faults:
  - every 10s cut n8 n9 for 4s
expect:
  - at 9s path(temp) == n1 n8 n9 n10 n5 n12
  - repairs(temp) == 1
  - repair_time < 2s
  - lost == 0
  - controller_calls == 0
  - state == up
  - violations == 0
