network:
  pos-shift: [10, 0, 5]
  base-id: 100
nodes:
  - id: 1
    type: br
    pos: [0, 0, 0]
  - id: 2
    type: router
    pos: [150, 0, 0]
  - id: 3
    type: sed
    pos: [300, 25, 0]
