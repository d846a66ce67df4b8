# N fault-tolerant production lines of two branches, which share a store; after L. Capra, github.com/lgcapra/rewpt.
rpnx: 1
parameters: {N: 2, M: 2, FAULT: 0.001}
places:
  s: 2 * M
  for i in 1..N:
    o#o$i: 1  # the line is in order
    for j in 1..2: [w#w$i.$j, a#a$i.$j, f#f$i.$j]  # waiting, to be assembled, failed
transitions:
  for i in 1..N:
    load#load$i: {arcs: 2 s -> w$i.1 + w$i.2, rate: 0.5}
    assemble#assemble$i: {arcs: a$i.1 + a$i.2 -> 2 s, rate: 2}
    for j in 1..2:
      work#work$i.$j: {arcs: w$i.$j -> a$i.$j, inhibitor: f$i.$j, rate: 0.1}
      fault#fault$i.$j: {arcs: o$i -> f$i.$j, rate: FAULT}
rules:
  degrade:  # a line whose branch has failed, and which can do no more, goes on with one branch
    rate: 1
    when: ~enabled(*)
    delete:
      o: 0
      load: 2 s -> w1 + w2
      assemble: a1 + a2 -> 2 s
      for j in 1..2:
        w#w$j: 0
        a#a$j: 0
        f#f$j: $(j == 1)
        work#work$j: {arcs: w$j -> a$j, inhibitor: f$j}
        fault#fault$j: o -> f$j
    create: &single
      O: 1
      W: 0
      A: 0
      F: 0
      load: 2 s -> 2 W
      assemble: 2 A -> 2 s
      work: {arcs: W -> A, inhibitor: F}
      fault: O -> F
    update: {W: w1 + w2, A: a1 + a2}
  remove:  # after a second fault it goes, unless it is the last
    rate: 2
    when: ~enabled(*) & transitions(load) >= 2
    delete: {<<: *single, O: 0, F: 1}
    update: {s: s + W + A}
properties:
  - invariant: tokens(s, w, a, W, A) == 2 * M
  - ctl: AG EF deadlock
  - {ltl: F deadlock, fair: weak}
measures: [time-to: deadlock]
