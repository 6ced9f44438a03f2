# recovery at 137.000 s: n2 still holds an entry for f1/push, which is on no path
version: 1
name: explore-5509
seed: 5509
duration: 2m17s
strategy: distr+
plant:
  nodes:
    - {id: n1, battery: 1.0635J}
    - {id: n2}
    - {id: n3}
    - {id: n4, battery: 1440J}
    - {id: n5, battery: 2880J}
    - {id: n6}
    - {id: n7, battery: 1440J}
    - {id: n8, battery: 360J}
  links:
    - {between: [n1, n2], latency: 24ms}
    - {between: [n1, n3], latency: 29ms}
    - {between: [n1, n4], latency: 27ms}
    - {between: [n2, n5], latency: 19ms}
    - {between: [n2, n6], latency: 15ms}
    - {between: [n5, n7], latency: 27ms}
    - {between: [n5, n8], latency: 27ms}
    - {between: [n2, n3], latency: 15ms}
    - {between: [n4, n6], latency: 14ms}
    - {between: [n5, n6], latency: 27ms}
  proxies: [n6]
  battery: {default: 1Wh, proxy: 361.9mJ}
radio: {model: disk, mac: csma}
energy: {ledger: full, uplink: 70mJ, reserve: 5mJ}
protocol: {cycle: 1s, lmax: 100ms, ttl: 2, gamma: 50%}
flows:
  - {name: f1, source: n1, consumer: n5, rate: 2}
  - {name: f2, source: n7, consumer: n2, rate: 2}
faults:
  - at 3.816s cut link(f1)
expect:
  - violations == 0
