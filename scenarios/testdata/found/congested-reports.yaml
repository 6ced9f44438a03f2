# loop at 42.912 s: the push leg of f2 runs in a circle through n12
version: 1
name: explore-716
seed: 716
duration: 2m16s
strategy: distr+
plant:
  nodes:
    - {id: n1, x: 0, y: 0, battery: 1800J}
    - {id: n2, x: 2.3, y: 1.1, battery: 1800J}
    - {id: n3, x: 0.6, y: 2.5, battery: 2880J}
    - {id: n4, x: 3.7, y: 1.9, battery: 1Wh}
    - {id: n5, x: 0.3, y: -3.2, battery: 1440J}
    - {id: n6, x: 5.1, y: 1.3}
    - {id: n7, x: 3.3, y: -1.5}
    - {id: n8, x: 2.3, y: -5.3, battery: 3240J}
    - {id: n9, x: 2.4, y: -3.3, battery: 2520J}
    - {id: n10, x: 0.1, y: -7.9, battery: 2880J}
    - {id: n11, x: -1.7, y: -1.5}
    - {id: n12, x: 2.4, y: 3.3, battery: 1080J}
    - {id: n13, x: 7.6, y: 2.5, battery: 360J}
    - {id: n14, x: -1.2, y: 1.6, battery: 360J}
    - {id: n15, x: 2, y: 5.6, battery: 1080J}
    - {id: n16, x: -0.5, y: -6.2, battery: 2520J}
    - {id: n17, x: 2.8, y: 8.9}
    - {id: n18, x: 3.8, y: -5, battery: 1Wh}
    - {id: n19, x: -2.9, y: 1.3, battery: 1800J}
    - {id: n20, x: 1.8, y: 7.6}
    - {id: n21, x: -3.7, y: -0.7, battery: 3240J}
    - {id: n22, x: 0.6, y: -1.5, battery: 1Wh}
  links:
    - {between: [n1, n2], pdr: 0.96, trace: "0s 0.96, 3.126s 0.6 0.96, 4.6s 0.96"}
    - {between: [n1, n3], pdr: 0.98, back: 1, trace: "0s 0.98 1"}
    - {between: [n1, n5], pdr: 1, trace: "0s 1, 1.612s 0.4, 2.37s 1"}
    - {between: [n1, n7], pdr: 0.96, trace: "0s 0.96"}
    - {between: [n1, n11], pdr: 1, trace: "0s 1, 2.823s 0.6, 5.799s 1"}
    - {between: [n1, n14], pdr: 1, trace: "0s 1"}
    - {between: [n1, n19], pdr: 1, trace: "0s 1, 2.058s 0.1 1, 4.032s 1"}
    - {between: [n1, n21], pdr: 1, trace: "0s 1, 2.329s 0.1 1, 4.395s 1"}
    - {between: [n1, n22], pdr: 1, trace: "0s 1"}
    - {between: [n2, n3], pdr: 1, trace: "0s 1"}
    - {between: [n2, n4], pdr: 0.98, trace: "0s 0.98"}
    - {between: [n2, n6], pdr: 1, trace: "0s 1, 2.393s 0, 2.98s 1"}
    - {between: [n2, n7], pdr: 0.98, trace: "0s 0.98"}
    - {between: [n2, n12], pdr: 1, trace: "0s 1"}
    - {between: [n2, n14], pdr: 0.98, trace: "0s 0.98"}
    - {between: [n2, n22], pdr: 0.95, trace: "0s 0.95"}
    - {between: [n3, n4], pdr: 0.99, trace: "0s 0.99"}
    - {between: [n3, n12], pdr: 0.99, trace: "0s 0.99"}
    - {between: [n3, n14], pdr: 1, trace: "0s 1"}
    - {between: [n3, n15], pdr: 0.95, back: 1, trace: "0s 0.95 1"}
    - {between: [n3, n19], pdr: 1, trace: "0s 1, 3.214s 0.7, 4.113s 1"}
    - {between: [n4, n6], pdr: 0.98, trace: "0s 0.98"}
    - {between: [n4, n7], pdr: 1, trace: "0s 1"}
    - {between: [n4, n12], pdr: 0.97, trace: "0s 0.97"}
    - {between: [n5, n7], pdr: 1, trace: "0s 1, 1.186s 0 1, 2.567s 1"}
    - {between: [n5, n8], pdr: 1, trace: "0s 1"}
    - {between: [n5, n9], pdr: 0.95, trace: "0s 0.95"}
    - {between: [n5, n11], pdr: 1, trace: "0s 1"}
    - {between: [n5, n16], pdr: 0.96, trace: "0s 0.96, 2.692s 0.8 0.96, 5.631s 0.96"}
    - {between: [n5, n22], pdr: 0.96, trace: "0s 0.96"}
    - {between: [n6, n7], pdr: 1, trace: "0s 1"}
    - {between: [n6, n12], pdr: 1, trace: "0s 1"}
    - {between: [n6, n13], pdr: 1, trace: "0s 1, 1.815s 0.3 1, 4.406s 1"}
    - {between: [n7, n9], pdr: 1, trace: "0s 1, 1.605s 0.4 1, 3.91s 1"}
    - {between: [n7, n18], pdr: 1, trace: "0s 1, 1.696s 0 1, 4.467s 1"}
    - {between: [n7, n22], pdr: 0.96, back: 1, trace: "0s 0.96 1"}
    - {between: [n8, n9], pdr: 1, trace: "0s 1"}
    - {between: [n8, n10], pdr: 0.95, trace: "0s 0.95, 3.191s 0.4, 4.384s 0.95"}
    - {between: [n8, n16], pdr: 1, trace: "0s 1"}
    - {between: [n8, n18], pdr: 0.99, back: 1, trace: "0s 0.99 1"}
    - {between: [n9, n18], pdr: 0.99, trace: "0s 0.99"}
    - {between: [n9, n22], pdr: 0.96, back: 1, trace: "0s 0.96 1"}
    - {between: [n10, n16], pdr: 0.98, back: 1, trace: "0s 0.98 1"}
    - {between: [n11, n14], pdr: 0.96, trace: "0s 0.96"}
    - {between: [n11, n19], pdr: 0.96, back: 1, trace: "0s 0.96 1"}
    - {between: [n11, n21], pdr: 1, trace: "0s 1"}
    - {between: [n11, n22], pdr: 1, trace: "0s 1"}
    - {between: [n12, n15], pdr: 0.97, back: 1, trace: "0s 0.97 1"}
    - {between: [n14, n19], pdr: 0.95, back: 1, trace: "0s 0.95 1"}
    - {between: [n14, n21], pdr: 0.99, back: 1, trace: "0s 0.99 1"}
    - {between: [n14, n22], pdr: 0.95, trace: "0s 0.95"}
    - {between: [n15, n17], pdr: 1, trace: "0s 1"}
    - {between: [n15, n20], pdr: 1, trace: "0s 1"}
    - {between: [n17, n20], pdr: 1, trace: "0s 1"}
    - {between: [n19, n21], pdr: 1, trace: "0s 1"}
  proxies: [n17, n20]
  battery: {default: 2160J, proxy: 3Wh}
radio: {model: measured, mac: csl, period: 20ms}
energy: {ledger: transmit, uplink: 70mJ, reserve: 5mJ}
protocol: {cycle: 1s, lmax: 100ms, ttl: 2, gamma: 50%}
flows:
  - {name: f2, source: n19, consumer: n14, rate: 2}
faults:
  - at 3.599s jam n14 loss 20%
  - at 8.694s jam around 2.0,5.6 radius 2.5 loss 70%
  - when repairing(f2) jam around 0.0,0.0 radius 3.7 loss 40% for 1.359s
expect:
  - violations == 0
