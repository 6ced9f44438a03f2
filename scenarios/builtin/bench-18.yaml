# The grid, spacing, range and flows are those of the ns-3 baseline. Each piece travels three hops
# east: it is pushed over two to its proxy, and pulled over the third.
version: 1
name: bench-18
description: "Speed benchmark: 18 nodes and 8 pinned flows under the factory radio model"
duration: 10m
plant:
  grid: {rows: 3, cols: 6, dx: 10, dy: 10}
  range: 15
  proxies: [n3, n4, n5, n9, n10, n11, n15, n16]
radio: {model: factory}
flows:
  - {name: f1, source: n1, consumer: n4, rate: 4, proxy: n3, path: [n1, n2, n3, n4]}
  - {name: f2, source: n7, consumer: n10, rate: 4, proxy: n9, path: [n7, n8, n9, n10]}
  - {name: f3, source: n13, consumer: n16, rate: 4, proxy: n15, path: [n13, n14, n15, n16]}
  - {name: f4, source: n2, consumer: n5, rate: 4, proxy: n4, path: [n2, n3, n4, n5]}
  - {name: f5, source: n8, consumer: n11, rate: 4, proxy: n10, path: [n8, n9, n10, n11]}
  - {name: f6, source: n14, consumer: n17, rate: 4, proxy: n16, path: [n14, n15, n16, n17]}
  - {name: f7, source: n3, consumer: n6, rate: 4, proxy: n5, path: [n3, n4, n5, n6]}
  - {name: f8, source: n9, consumer: n12, rate: 4, proxy: n11, path: [n9, n10, n11, n12]}
