# Machines that fail and wait for repair. When two are down a second mechanic is called in; one leaves once none is.
# Try: rpnx measure repair.yaml --set FAIL=0.05..0.5:0.05 --html repair.html
rpnx: 1
parameters: {MACHINES: 4, FAIL: 0.1}
places: {Up: MACHINES, Down: 0, Found: 0, Mechanic: 1, Busy: 0, OnCall: 1}
transitions:
  fail: {arcs: Up -> Found, rate: FAIL * Up}
  restart: {arcs: Found -> Up, immediate: 1}  # one fault in four needs no mechanic
  report: {arcs: Found -> Down, immediate: 3}
  begin: {arcs: Down + Mechanic -> Busy, immediate: 1}
  repair: {arcs: Busy -> Mechanic + Up, rate: 0.5}
rules:
  call:
    rate: 2
    when: tokens(Down, Busy) >= 2
    move: OnCall ->
    create: &helper
      Mechanic#m: 1
      Busy#b: 0
      begin: Down + m -> b
      repair: b -> m + Up
  dismiss: {rate: 1, when: "tokens(Down, Busy) == 0 & places(Mechanic) == 2", move: -> OnCall, delete: *helper}
properties: [deadlock-free]
measures:
  - {name: availability, steady: tokens(Up) >= 1}
  - mean: tokens(Up)
  - throughput: repair
  - {name: time until all are down, time-to: "tokens(Down, Busy) == MACHINES"}
