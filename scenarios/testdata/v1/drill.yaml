# Frozen: a drill of format version 1, which must pass for good.
version: 1
name: press-line
seed: 7
duration: 20s
plant:
  grid: {rows: 2, cols: 4, dx: 2.8, dy: 2.5}
  range: 3.8
  proxies: [n3]
flows:
  - {name: temp, source: n1, consumer: n8, rate: 4, proxy: n3, path: [n1, n2, n3, n8]}
faults:
  - at 5s crash relay(temp)
expect:
  - path(temp) == n1 n6 n3 n8
  - at 20s path(temp) avoids n2
  - delivery >= 98%
  - repair_time < 2s
  - state(n2) == down
  - alarm node_down raised within 10s
  - violations == 0
