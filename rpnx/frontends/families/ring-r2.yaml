# The paper's ring with one token, and a rule that reverses the transition behind it. It has N * 2^N states.
rpnx: 1
parameters: {N: 3}
places:
  for i in 1..N: {A#$i: $(i == 1)}
transitions:
  for i in 1..N: {T#$(N + i): $i -> $(i % N + 1)}
rules:
  r2:
    keep: {A#17: 0, A#20: 1}
    delete: {T#24: 17 -> 20}
    create: {T#26: 20 -> 17}
