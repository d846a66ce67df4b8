rpnx: 1
name: guarded
places:
  Main: 2
  Spare: 0
  Fault: 0
  Once: 1
transitions:
  fail: Once -> Fault
  serve: {arcs: Main -> Main, inhibitor: Fault}
rules:
  fail-over:
    when: Fault >= 1 & !t-enabled & (Main > 0 | 2 == 0)
    keep:
      Spare: 0
      Main: 0
      Fault: 0
    update:
      Main: 0
      Spare: Spare + Main
properties:
- deadlock-free
- name: conserved
  invariant: 'tokens(Main, #Spare) == 2'
- reachable: applicable(fail-over) <-> places(Main) + transitions(fail) > 1
- ltl: G (fireable(fail) -> X true) & (enabled U deadlock | F (false R enabled))
- ctl: AG EF deadlock
