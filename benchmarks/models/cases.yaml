# Each case gets a small workflow of its own, and all share two clerks.
rpnx: 1
parameters: {CASES: 3}
places: {Room: CASES, Clerks: 2}
rules:
  open:
    move: Room ->
    create:
      {Start#i: 1, Unchecked#u: 0, Checking#w: 0, Checked#c: 0, Unpaid#n: 0, Paid#p: 0, End#o: 0,
       split: i -> u + n, begin: u + Clerks -> w, finish: w -> c + Clerks, pay: n -> p, archive: c + p -> o}
  close:
    move: -> Room
    delete:
      {Start#i: 0, Unchecked#u: 0, Checking#w: 0, Checked#c: 0, Unpaid#n: 0, Paid#p: 0, End#o: 1,
       split: i -> u + n, begin: u + Clerks -> w, finish: w -> c + Clerks, pay: n -> p, archive: c + p -> o}
