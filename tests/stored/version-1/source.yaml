rpnx: 1
name: Läden & Lager
parameters: {N: 2}
capacity: after
surplus: drop
places:
  Aufträge: {tokens: N, position: [10, 20.5], colour: [255, 128, 0]}
  A#x: {tokens: 1, capacity: 2}
  A#y: 0
  " padded ": {capacity: N + 1}
  Budget: 1
transitions:
  take: {arcs: Aufträge -> x, inhibitor: 2 y, label: 0, renew: count}
  pass: {arcs: 2 x -> y, read: Budget, label: " on ", renew: toggle}
  clear: {arcs: y -> " padded ", reset: x}
rules:
  hire/fire:
    move: Budget ->
    create: {Idle: 1, work: Aufträge + Idle -> Idle}
    unless: [{Idle: 1}, {Aufträge: 3}]
  close:
    delete: {Idle: 0, work: Aufträge + Idle -> Idle}
    move: -> Budget
