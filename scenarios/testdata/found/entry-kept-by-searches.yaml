# recovery at 134.000 s: n3 still holds an entry for f1/push, which is on no path
version: 1
name: explore-787
seed: 787
duration: 2m19s
strategy: distr+
plant:
  nodes:
    - {id: n1}
    - {id: n2}
    - {id: n3}
    - {id: n4, battery: 3240J}
    - {id: n5, battery: 1800J}
    - {id: n6, battery: 360J}
    - {id: n7, battery: 1Wh}
    - {id: n8, battery: 1440J}
    - {id: n9, battery: 3240J}
    - {id: n10}
    - {id: n11, battery: 2520J}
    - {id: n12}
    - {id: n13, battery: 1080J}
    - {id: n14, battery: 1Wh}
    - {id: n15, battery: 360J}
    - {id: n16, battery: 1440J}
    - {id: n17}
    - {id: n18}
  links:
    - {between: [n1, n2], latency: 19ms}
    - {between: [n2, n3], latency: 13ms}
    - {between: [n2, n4], latency: 12ms}
    - {between: [n4, n5], latency: 32ms}
    - {between: [n5, n6], latency: 20ms}
    - {between: [n5, n7], latency: 31ms}
    - {between: [n4, n8], latency: 11ms}
    - {between: [n8, n9], latency: 10ms}
    - {between: [n8, n10], latency: 25ms}
    - {between: [n8, n11], latency: 34ms}
    - {between: [n8, n12], latency: 30ms}
    - {between: [n9, n13], latency: 17ms}
    - {between: [n13, n14], latency: 9ms}
    - {between: [n12, n15], latency: 9ms}
    - {between: [n15, n16], latency: 24ms}
    - {between: [n13, n17], latency: 12ms}
    - {between: [n14, n18], latency: 17ms}
    - {between: [n7, n8], latency: 21ms}
    - {between: [n3, n18], latency: 32ms}
    - {between: [n4, n6], latency: 14ms}
    - {between: [n3, n4], latency: 17ms}
    - {between: [n7, n11], latency: 30ms}
    - {between: [n16, n17], latency: 10ms}
    - {between: [n10, n11], latency: 27ms}
    - {between: [n3, n13], latency: 21ms}
  proxies: [n1, n3, n12]
  battery: {default: 2880J, proxy: 3Wh}
radio: {model: factory, mac: csma}
energy: {ledger: transmit, uplink: 70mJ, reserve: 5mJ}
protocol: {cycle: 1s, lmax: 100ms, ttl: 2, gamma: 50%}
flows:
  - {name: f1, source: n6, consumer: n9, rate: 1}
faults:
  - at 4.3s jam n4 loss 90%
  - at 8.13s crash n10 for 2.511s
  - at 13.422s crash n5
expect:
  - violations == 0
