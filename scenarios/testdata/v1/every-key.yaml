# Frozen: with grid.yaml and layout.yaml it uses every key of format version 1. It is loaded, not run.
version: 1
name: every key
description: A scenario that must load the same for good
seed: 7
duration: 1m30s
strategy: distr
plant:
  nodes:
    - {id: 007, x: 0, y: 0, battery: 830mAh}
    - {id: 7, x: 2, y: 0}
    - {id: 1.10, x: 4, y: 0, z: 0.5}
    - {id: no, x: 6, y: 0}
    - {id: east wall, x: 2, y: 2}
  range: 2.1
  links:
    - ["007", east wall]
    - {between: [1.10, 7], pdr: 0.9, back: 80%, latency: 12ms}
    - {between: [east wall, 1.10], trace: "0s 0.9 0.8, 1m 0.5"}
  proxies: [1.10]
  battery: {default: 0.5..1Wh, proxy: 2Wh, no: 20J}
radio: {model: measured, mac: csl, period: 10ms, shadowing: 4, range: 3}
energy: {ledger: full, uplink: 50mJ, reserve: 2mJ}
protocol: {cycle: 2s, lmax: 150ms, ttl: 3, gamma: 60%}
flows:
  - {name: temp, source: 007, consumer: no, rate: 4, proxy: 1.10, path: [007, 7, 1.10, no]}
  - {source: east wall, consumer: 7}
faults:
  - at 10s crash relay(temp) for 5s
  - at 20s hang 7 for 2s
  - at 25s restart 7
  - at 30s drain "east wall" to 5%
  - at 32s recharge "east wall"
  - at 35s cut link(temp) for 1s
  - at 40s jam 007 7 loss 60%
  - at 41s jam busiest loss 10% for 1s
  - at 42s jam around 1,1 radius 2 loss 10% for 1s
  - at 45s heal 007 7
  - every 50s slow 7 1.10 by 20ms for 1s
  - at 55s partition 007,7 for 1s
  - when repairing(temp) controller down for 1s
  - at 1m heal
expect:
  - delivery(temp) >= 50%
  - lost <= 100
  - late < 1000
  - latency_p99 < 10s
  - latency_max(temp) < 1m
  - repairs >= 0
  - repair_time < 1m
  - controller_calls == 0
  - energy(7) < 1Wh
  - battery("east wall") > 1%
  - at 5s state(temp) == up
  - alarms(node_down) == 0
  - at 5s path(temp) == 007 7 1.10 no
  - at 5s path(temp) avoids "east wall"
  - alarm node_down raised within 10s
  - violations == 0
