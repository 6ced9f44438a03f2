# Frozen: what a seed draws is part of format version 1.
version: 1
seed: 3
plant:
  grid: {rows: 3, cols: 5, dx: 2.8, dy: 2.5}
  range: 3
  proxies: 2
  battery: 0..1Wh
flows: 3
