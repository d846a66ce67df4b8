rpnx: 1
name: Läden & Lager
capacity: after
surplus: drop
places:
  Aufträge: {tokens: 2, colour: [255, 128, 0], position: [10, 20.5]}
  A#x: {tokens: 1, capacity: 2}
  A#y: 0
  ' padded ': {tokens: 0, capacity: 3}
  Budget: 1
transitions:
  take: {arcs: Aufträge -> A#x, inhibitor: 2 A#y, label: 0, renew: count}
  pass: {arcs: 2 A#x -> A#y, read: Budget, label: ' on ', renew: toggle}
  clear: {arcs: A#y -> " padded ", reset: A#x}
rules:
  hire/fire:
    keep:
      Aufträge: 0
      Budget: 0
    create:
      Idle: 1
      work: Aufträge + Idle -> Idle
    move: Budget ->
    unless:
    - Idle: 1
    - Aufträge: 3
  close:
    keep:
      Aufträge: 0
      Budget: 0
    delete:
      Idle: 0
      work: Aufträge + Idle -> Idle
    move: -> Budget
