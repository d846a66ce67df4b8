# The model of the traces beside it, which every later release must replay. None of these files is to be changed.
rpnx: 1
places: {Aufträge: 2, Budget: 1, Done: 0}
rules:
  hire:
    move: Budget ->
    create: &worker
      Idle: 1
      work: {arcs: Aufträge + Idle -> Done + Idle, label: "false", renew: toggle}
  retire:
    when: Done < 2
    delete: *worker
    move: -> Budget
properties:
  - invariant: tokens(Done) <= 2
  - deadlock-free
  - name: all gets done
    ltl: F tokens(Done) == 2
