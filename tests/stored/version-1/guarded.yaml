rpnx: 1
parameters: {M: 2}
places: {Main: M, Spare: 0, Fault: 0, Once: 1}
transitions:
  fail: Once -> Fault
  serve: {arcs: Main -> Main, inhibitor: Fault}
rules:
  fail-over:
    when: Fault >= 1 & !t-enabled & (Main > 0 | M == 0)
    update: {Spare: Spare + Main, Main: 0}
properties:
  - deadlock-free
  - {name: conserved, invariant: "tokens(Main, #Spare) == M"}
  - reachable: applicable(fail-over) <-> places(Main) + transitions(fail) > 1
  - ltl: G (fireable(fail) -> X true) & (enabled U deadlock | F (false R enabled))
  - ctl: AG EF deadlock
