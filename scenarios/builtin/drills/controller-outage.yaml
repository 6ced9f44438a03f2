# Repairs are local, so losing the controller must change nothing but the alarm list.
version: 1
name: controller-outage
description: Two relays fail while the controller's uplink is down
duration: 1m
plant:
  grid: {rows: 3, cols: 6, dx: 2.8, dy: 2.5}
  range: 3.8
  proxies: [n2, n5, n14, n17]
flows:
  - {name: temp, source: n1, consumer: n12, rate: 4, proxy: n5, path: [n1, n8, n9, n10, n5, n12]}
  - {name: valve, source: n13, consumer: n6, rate: 2, proxy: n17, path: [n13, n8, n15, n16, n17, n11, n6]}
faults:
  - at 5s controller down for 40s
  - at 10s crash n9
  - at 20s crash n16
expect:
  - alarm controller_down raised within 5s
  - at 40s state(controller) == down
  - at 40s state == up
  - at 40s path(temp) avoids n9
  - at 40s path(valve) avoids n16
  - repair_time < 2s
  - lost <= 2
  - controller_calls == 0
  - alarms(controller_down) == 0
  - violations == 0
