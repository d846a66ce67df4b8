# Workers are hired while jobs wait and retired when idle: rules that create and delete places.
rpnx: 1
parameters: {N: 4}
places: {Queue: N, Done: 0, Budget: N}
transitions:
  submit: Done -> Queue
rules:
  hire:
    keep: {Queue: 1}  # only while a job waits
    move: Budget ->
    create: &worker
      Idle: 1
      Busy: 0
      start: Queue + Idle -> Busy
      finish: Busy -> Done + Idle
  retire:
    delete: *worker  # a deleted place must have exactly these tokens, so a busy worker stays
    move: -> Budget
properties:
  - deadlock-free
  - name: the budget covers every worker
    invariant: places(Idle) + tokens(Budget) == N
  - name: no job is lost
    invariant: tokens(Queue, Busy, Done) == N
  - name: all can always get to work at once
    ctl: AG EF tokens(Busy) == N
