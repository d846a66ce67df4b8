# The paper's net N1 with rule r2, which turns a transition round behind a token and never deadlocks.
rpnx: 1
places: {A#2: 0, A#3: 1, A#4: 1}  # Name#id: tokens
transitions:
  T#5: A#4 -> A#3
  T#6: A#2 -> A#4
  T#7: A#3 -> A#2
rules:
  r2:
    keep: {A#x: 0, A#y: 1}  # any two places named A, the second with a token
    delete: {T: x -> y}
    create: {T: y -> x}
properties:
  - ltl: G F enabled
  - ltl: G F t-enabled
  - invariant: tokens(A) == 2
