# Dining philosophers who join and leave the table: rules that splice a ring.
rpnx: 1
parameters: {SEATS: 3}
places: {Fork#f: 1, Fork#g: 1, Seats: SEATS - 2, Think#t1: 1, Eat#e1: 0, Think#t2: 1, Eat#e2: 0}
transitions:
  take#take1: t1 + f + g -> e1
  put#put1: e1 -> t1 + f + g
  take#take2: t2 + g + f -> e2
  put#put2: e2 -> t2 + g + f
rules:
  join:  # one who thinks makes room, and the newcomer brings a fork
    keep: {Think#t: 1, Eat#e: 0}
    move: Seats ->
    delete: &alone
      take: t + Fork#left + Fork#right -> e
      put: e -> t + left + right
    create: &pair
      Fork#middle: 1
      take: t + Fork#left + middle -> e
      put: e -> t + left + middle
      Think#t2: 1
      Eat#e2: 0
      take#take2: t2 + middle + Fork#right -> e2
      put#put2: e2 -> t2 + middle + right
  leave:  # the same, backwards
    keep: {Think#t: 1, Eat#e: 0}
    move: -> Seats
    delete: *pair
    create: *alone
properties:
  - deadlock-free
  - name: each who eats has two forks
    invariant: 2 * tokens(Eat) <= places(Fork)
  - name: there can always be room again
    ctl: AG EF applicable(join)
  - name: two eat at once
    reachable: tokens(Eat) >= 2  # violated with three seats; try --set SEATS=4
