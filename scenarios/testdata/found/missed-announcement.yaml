# recovery at 51.000 s: f1 delivers nothing 30 cycles after the last fault, though a sound path exists
version: 1
name: explore-223
seed: 223
duration: 2m27s
strategy: distr+
plant:
  nodes:
    - {id: n1, battery: 1Wh}
    - {id: n2, battery: 360J}
    - {id: n3, battery: 3240J}
    - {id: n4, battery: 3240J}
    - {id: n5}
    - {id: n6}
    - {id: n7}
    - {id: n8, battery: 2160J}
    - {id: n9, battery: 1440J}
    - {id: n10}
    - {id: n11, battery: 1440J}
    - {id: n12}
    - {id: n13, battery: 3240J}
    - {id: n14, battery: 720J}
    - {id: n15}
    - {id: n16, battery: 3240J}
    - {id: n17, battery: 1080J}
  links:
    - {between: [n1, n2], pdr: 1, trace: "0s 1"}
    - {between: [n2, n3], pdr: 1, trace: "0s 1, 3.963s 0.5 1, 5.749s 1"}
    - {between: [n3, n4], pdr: 1, trace: "0s 1, 3.657s 0.2 1, 5.804s 1"}
    - {between: [n4, n5], pdr: 1, trace: "0s 1"}
    - {between: [n5, n6], pdr: 1, trace: "0s 1"}
    - {between: [n6, n7], pdr: 1, trace: "0s 1"}
    - {between: [n7, n8], pdr: 1, trace: "0s 1"}
    - {between: [n8, n9], pdr: 1, trace: "0s 1"}
    - {between: [n9, n10], pdr: 1, trace: "0s 1"}
    - {between: [n10, n11], pdr: 1, trace: "0s 1"}
    - {between: [n11, n12], pdr: 1, trace: "0s 1, 3.201s 0.9, 5.079s 1"}
    - {between: [n12, n13], pdr: 1, trace: "0s 1"}
    - {between: [n2, n5], pdr: 1, latency: 14ms, trace: "0s 1"}
    - {between: [n8, n12], pdr: 1, latency: 13ms, trace: "0s 1"}
    - {between: [n10, n14], pdr: 1, trace: "0s 1"}
    - {between: [n12, n14], pdr: 1, trace: "0s 1"}
    - {between: [n8, n15], pdr: 1, trace: "0s 1"}
    - {between: [n15, n16], pdr: 1, trace: "0s 1"}
    - {between: [n16, n17], pdr: 1, trace: "0s 1"}
    - {between: [n10, n17], pdr: 1, trace: "0s 1, 2.661s 0.3, 4.727s 1"}
  proxies: [n12]
  battery: {default: 2520J, proxy: 3Wh}
radio: {model: measured, mac: csma}
energy: {ledger: full, uplink: 70mJ, reserve: 5mJ}
protocol: {cycle: 1s, lmax: 100ms, ttl: 2, gamma: 50%}
flows:
  - {name: f1, source: n1, consumer: n13, rate: 1, proxy: n12, path: [n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12, n13]}
faults:
  - at 11.367s jam busiest loss 20%
  - at 17.159s drain proxy(f1) for 3.09s
expect:
  - violations == 0
