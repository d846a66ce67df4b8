# The paper's ring with one token, and a rule that reverses the transition before it. It deadlocks.
rpnx: 1
parameters: {N: 3}
places:
  for i in 1..N: {A#$i: $(i == 1)}
transitions:
  for i in 1..N: {T#$(N + i): $i -> $(i % N + 1)}
rules:
  r1:
    keep: {A#17: 1, A#20: 0}
    delete: {T#24: 17 -> 20}
    create: {T#26: 20 -> 17}
