# Padberg's cyclic process, into which steps are inserted, in sequence or in parallel, and taken out again.
# After J. Padberg's running example, arXiv:1409.6856. Try --set EDITS=4.
rpnx: 1
parameters: {EDITS: 2}
places: {start: 1, P#p: 0, Edits: EDITS}
transitions:
  go: start -> p
  T: p -> start
rules:
  sequential:
    keep: &end {y: {names: [P, start]}}  # the last step ends at `start`
    move: Edits ->
    delete: &one {T: P#x -> y}
    create: &two {P#m: 0, T#1: P#x -> m, T#2: m -> y}
  sequential-back: {keep: *end, move: -> Edits, delete: *two, create: *one}
  parallel:
    keep: *end
    move: Edits ->
    delete: *one
    create: &both {P#a: 0, P#b: 0, P#c: 0, P#d: 0, fork: P#x -> a + b, T#1: a -> c, T#2: b -> d, join: c + d -> y}
  parallel-back: {keep: *end, move: -> Edits, delete: *both, create: *one}
properties:
  - deadlock-free
  - name: the cycle can always be finished
    ctl: AG EF tokens(start) == 1
  - name: the cycle is finished again and again
    ltl: G F tokens(start) == 1  # violated: a step can be inserted and taken out for ever
  - name: even with fairness
    ltl: G F tokens(start) == 1  # violated: each step that the token takes is followed by a new one
    fair: strong
  - name: once the editing ends, it is
    ltl: F G ~applied(sequential, parallel) -> G F tokens(start) == 1
