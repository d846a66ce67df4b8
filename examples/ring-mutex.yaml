# Mutual exclusion on a ring that processes join and leave, with one resource that travels round it.
# After Heckel's example, as in GROOVE's mutex.gps. Try --set P=10.
rpnx: 1
parameters: {P: 3}
places:
  Room: P - 2
  for i in 1..2: {At#a$i: $(i == 1), Idle#i$i: 1, Wait#w$i: 0, Crit#c$i: 0}
transitions:
  for i in 1..2:
    request#r$i: i$i -> w$i
    take#t$i: w$i + a$i -> c$i
    release#l$i: c$i -> i$i + a$(i % 2 + 1)
    pass#p$i: {arcs: a$i -> a$(i % 2 + 1), read: i$i}
rules:
  join:
    move: Room ->
    delete: &short
      release: Crit#c -> Idle#i + At#next
      pass: {arcs: At#a -> next, read: i}
    create: &long
      At#na: 0
      Idle#ni: 1
      Wait#nw: 0
      Crit#nc: 0
      release: Crit#c -> Idle#i + na
      pass: {arcs: At#a -> na, read: i}
      request: ni -> nw
      take: nw + na -> nc
      release#nl: nc -> ni + At#next
      pass#np: {arcs: na -> next, read: ni}
  leave:
    move: -> Room
    delete: *long
    create: *short
patterns:
  turn: {match: {Wait#w: 1, At#a: 1, take: w + a -> Crit#c}}
properties:
  - deadlock-free
  - name: mutual exclusion
    invariant: tokens(Crit) <= 1
  - name: process 1 can always be served
    ctl: AG (tokens(#w1) == 1 -> EF tokens(#c1) == 1)
  # No fairness makes this hold. Newcomers can join just ahead of the resource for ever, and leave behind it: every
  # action that is possible is served, and the resource keeps moving, but it never arrives.
  - name: process 1 is served
    ltl: G (tokens(#w1) == 1 -> F tokens(#c1) == 1)  # violated
    fair: strong
  # What it takes is that the joining ends. Then there is nothing else to do, so it needs no fairness at all.
  - name: it is once no more join
    ltl: F G ~applied(join) -> G (tokens(#w1) == 1 -> F tokens(#c1) == 1)
  # Fairness does give it the resource once that has arrived.
  - name: who has the turn takes it
    ltl: G (matches(turn) -> F fired(take))
    fair: weak:take
