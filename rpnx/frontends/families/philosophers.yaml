# Two at a table of N seats. A newcomer brings a fork, and one who leaves takes a fork along.
rpnx: 1
parameters: {N: 3}
places: {Fork#1: 1, Fork#2: 1, Seats#4: N - 2, Think#10: 1, Eat#11: 0, Think#20: 1, Eat#21: 0}
transitions:
  for i in 1..2:
    take#$(i)2: Think#$(i)0 + Fork#1 + Fork#2 -> Eat#$(i)1
    put#$(i)3: Eat#$(i)1 -> Think#$(i)0 + Fork#1 + Fork#2
rules:
  join:
    keep: &host {Think#10: 1, Eat#11: 0}
    move: Seats#4 ->
    delete: &alone
      take#12: Think#10 + Fork#1 + Fork#2 -> Eat#11
      put#13: Eat#11 -> Think#10 + Fork#1 + Fork#2
    create: &pair
      Fork#3: 1
      take#12: Think#10 + Fork#1 + Fork#3 -> Eat#11
      put#13: Eat#11 -> Think#10 + Fork#1 + Fork#3
      Think#20: 1
      Eat#21: 0
      take#22: Think#20 + Fork#3 + Fork#2 -> Eat#21
      put#23: Eat#21 -> Think#20 + Fork#3 + Fork#2
  leave:
    keep: *host
    move: -> Seats#4
    delete: *pair
    create: *alone
