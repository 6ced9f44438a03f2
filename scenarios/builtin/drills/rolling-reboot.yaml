# Each relay is off for five seconds, and comes back with empty tables.
version: 1
name: rolling-reboot
description: A firmware update reboots the relays one after another
duration: 2m
plant:
  grid: {rows: 3, cols: 6, dx: 2.8, dy: 2.5}
  range: 3.8
  proxies: [n2, n5, n14, n17]
flows:
  - {name: temp, source: n1, consumer: n12, rate: 4, proxy: n5, path: [n1, n8, n9, n10, n5, n12]}
  - {name: valve, source: n13, consumer: n6, rate: 2, proxy: n17, path: [n13, n8, n15, n16, n17, n11, n6]}
faults:
  - at 10s crash n8 for 5s
  - at 20s crash n9 for 5s
  - at 30s crash n10 for 5s
  - at 40s crash n11 for 5s
  - at 50s crash n15 for 5s
  - at 60s crash n16 for 5s
  - at 70s crash n3 for 5s
  - at 80s crash n4 for 5s
expect:
  - at 12s state(n8) == down
  - at 18s state(n8) == up
  - repairs(temp) >= 2
  - repairs(valve) >= 2
  - repair_time < 3s
  - delivery >= 99%
  - state == up
  - alarms(node_down) == 0
  - violations == 0
