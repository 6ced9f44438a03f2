# Each crash pushes temp onto the next node of the third column, until none is left and the hall is
# cut in two. One node that restarts is then enough to bring the flow back.
version: 1
name: cascade
description: A whole column of relays fails, one by one, and one of them comes back
duration: 2m
plant:
  grid: {rows: 3, cols: 6, dx: 2.8, dy: 2.5}
  range: 3.8
  proxies: [n2, n5, n14, n17]
  battery: {default: 0.5Wh, proxy: 3Wh, n3: 2Wh}
flows:
  - {name: temp, source: n1, consumer: n12, rate: 4, proxy: n5, path: [n1, n8, n9, n10, n5, n12]}
faults:
  - at 10s crash n9
  - at 20s crash n3
  - at 30s crash n15
  - at 60s restart n3
expect:
  - at 15s path(temp) uses n3
  - at 25s path(temp) uses n15
  - at 29s state(temp) == up
  - at 55s state(temp) == down
  - alarm flow_down raised within 15s
  - at 90s state(temp) == up
  - path(temp) uses n3
  - alarms(flow_down) == 0
  - violations == 0
