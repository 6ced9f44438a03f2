# A forklift clips n9. Nothing warns its neighbours: n8 must notice that its frames go unanswered.
version: 1
name: relay-crash
description: A relay stops without a word, and its neighbours mend the path alone
duration: 40s
plant:
  grid: {rows: 3, cols: 6, dx: 2.8, dy: 2.5}
  range: 3.8
  proxies: [n2, n5, n14, n17]
flows:
  - {name: temp, source: n1, consumer: n12, rate: 4, proxy: n5, path: [n1, n8, n9, n10, n5, n12]}
  - {name: valve, source: n13, consumer: n6, rate: 2, proxy: n17, path: [n13, n8, n15, n16, n17, n11, n6]}
faults:
  - at 10s crash n9
expect:
  - at 9s path(temp) uses n9
  - at 12s state(temp) == up
  - path(temp) avoids n9
  - repair_time < 2s
  - lost(temp) <= 1
  - repairs(valve) == 0
  - controller_calls == 0
  - alarm node_down(n9) raised within 5s
  - violations == 0
