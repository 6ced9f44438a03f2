# No neighbour can stand in for a proxy, so this is the one failure that needs the controller.
# It replans temp alone. The pieces that were cached in n5 die with it.
version: 1
name: lost-proxy
description: A proxy dies, and the controller moves its flows to another
duration: 1m
plant:
  grid: {rows: 3, cols: 6, dx: 2.8, dy: 2.5}
  range: 3.8
  proxies: [n2, n5, n14, n17]
flows:
  - {name: temp, source: n1, consumer: n12, rate: 4, proxy: n5, path: [n1, n8, n9, n10, n5, n12]}
  - {name: valve, source: n13, consumer: n6, rate: 2, proxy: n17, path: [n13, n8, n15, n16, n17, n11, n6]}
faults:
  - at 10s crash proxy(temp)
expect:
  - at 9s path(temp) uses n5
  - path(temp) avoids n5
  - path(temp) uses n17
  - state == up
  - repair_time < 10s
  - controller_calls >= 1
  - repairs(valve) == 0
  - lost(temp) <= 2
  - alarm node_down(n5) raised within 10s
  - violations == 0
