# The paper's net N1 with rule r1, which turns a transition round and so leads to a deadlock.
rpnx: 1
places: {A#2: 0, A#3: 1, A#4: 1}  # Name#id: tokens
transitions:
  T#5: A#4 -> A#3
  T#6: A#2 -> A#4
  T#7: A#3 -> A#2
rules:
  r1:
    keep: {A#x: 1, A#y: 0}  # any two places named A, the first with a token
    delete: {T: x -> y}
    create: {T: y -> x}
properties:
  - ltl: G F enabled  # violated: the tokens meet on a place that has no way out
  - reachable: tokens(#4) == 2
