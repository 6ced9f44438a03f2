# n9's cell sags, and later gives out. It has time to say so, so no piece need be lost.
version: 1
name: flat-battery
description: A relay warns of its battery, runs flat and is given a new one
duration: 1m
plant:
  grid: {rows: 3, cols: 6, dx: 2.8, dy: 2.5}
  range: 3.8
  proxies: [n2, n5, n14, n17]
flows:
  - {name: temp, source: n1, consumer: n12, rate: 4, proxy: n5, path: [n1, n8, n9, n10, n5, n12]}
  - {name: valve, source: n13, consumer: n6, rate: 2, proxy: n17, path: [n13, n8, n15, n16, n17, n11, n6]}
faults:
  - at 10s drain n9 to 4%
  - at 25s drain n9
  - at 40s recharge n9
expect:
  - at 9s path(temp) uses n9
  - alarm battery_low(n9) raised within 10s
  - at 30s state(n9) == down
  - at 30s path(temp) avoids n9
  - lost == 0
  - controller_calls == 0
  - state(n9) == up
  - battery(n9) > 99%
  - alarms(battery_low) == 0
  - violations == 0
