# 47 links need the grid's diagonals, and so a range of 3.8 m; the 3 m that the paper states gives 27.
version: 1
name: paper
description: "The paper's plant: 18 nodes, 47 links, 4 proxies, 8 flows drawn from the seed, and no fault"
plant:
  grid: {rows: 3, cols: 6, dx: 2.8, dy: 2.5}
  range: 3.8
  proxies: [n2, n5, n14, n17]
  battery: {default: 0..1Wh, proxy: 3Wh}
radio: {model: disk, mac: csma}
energy: {ledger: transmit}
protocol: {cycle: 1s, lmax: 100ms, ttl: 2, gamma: 50%}
flows: 8
