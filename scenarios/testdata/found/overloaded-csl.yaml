# recovery at 18.000 s: f1 delivers nothing 30 cycles after the last fault, though a sound path exists
version: 1
name: explore-4
seed: 4
duration: 1m7s
strategy: distr+
plant:
  grid: {rows: 2, cols: 6, dx: 2.8, dy: 2.5}
  range: 3.8
  proxies: [n5]
  battery: {default: 1080J, proxy: 3Wh, n2: 1800J, n3: 720J, n4: 720J, n6: 1Wh, n7: 1800J,
    n9: 2520J, n10: 75.8mJ, n12: 75.4mJ}
radio: {model: factory, mac: csl, period: 20ms}
energy: {ledger: transmit, uplink: 70mJ, reserve: 5mJ}
protocol: {cycle: 500ms, lmax: 60ms, ttl: 2, gamma: 50%}
flows:
  - {name: f1, source: n8, consumer: n1, rate: 1}
  - {name: f2, source: n12, consumer: n1, rate: 2}
  - {name: f3, source: n9, consumer: n2, rate: 8}
faults:
  - at 1.643s cut n4 n9
expect:
  - violations == 0
