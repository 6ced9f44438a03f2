# n1   n2*  n3   n4   n5*  n6         * proxy
# n7   n8   n9   n10  n11  n12
# n13  n14* n15  n16  n17* n18
#
# n7 samples vibration on a nearly spent cell. It is the flow's source, so no repair can relieve it:
# it runs flat after about a minute, and its flow is down until it is recharged.
version: 1
name: demo
description: A relay crashes and its neighbours mend the path, while a sensor's battery runs down
plant:
  grid: {rows: 3, cols: 6, dx: 2.8, dy: 2.5}
  range: 3.8
  proxies: [n2, n5, n14, n17]
  battery: {default: 0.4..1Wh, proxy: 3Wh, n7: 15mJ}
# The usual 70 mJ for the first plan and 5 mJ of reserve would dwarf any battery small enough to watch.
energy: {uplink: 1mJ, reserve: 0.5mJ}
flows:
  - {name: temp, source: n1, consumer: n12, rate: 4, proxy: n5, path: [n1, n8, n9, n4, n5, n12]}
  - {name: valve, source: n13, consumer: n6, rate: 2, proxy: n17, path: [n13, n8, n15, n16, n17, n11, n6]}
  - {name: press, source: n18, consumer: n1, rate: 3}
  - {name: coolant, source: n6, consumer: n13, rate: 2}
  - {name: torque, source: n12, consumer: n13, rate: 1}
  - {name: vibration, source: n7, consumer: n18, rate: 8}
faults:
  - at 8s crash n9 for 32s
  - at 25s jam n15 n16 loss 85% for 20s
