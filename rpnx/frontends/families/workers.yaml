# N jobs. Up to N workers are hired while jobs wait, and retired when idle.
rpnx: 1
parameters: {N: 3}
places: {Queue#1: N, Done#2: 0, Budget#3: N}
transitions:
  submit#4: 2 -> 1
rules:
  hire:
    keep: {Queue#1: 1, Done#2: 0, Budget#3: 0}
    move: Budget#3 ->
    create: &worker
      Idle#5: 1
      Busy#6: 0
      start#7: Queue#1 + Idle#5 -> Busy#6
      finish#8: Busy#6 -> Done#2 + Idle#5
  retire:
    move: -> Budget#3
    delete: *worker
