# A press whose label counts its strokes, and a rule that changes the tool after the third: labels and renew.
rpnx: 1
places: {Ready: 1, Loaded: 0, Spares: 2}
transitions:
  load: Ready -> Loaded
  press: {arcs: Loaded -> Ready, label: 0, renew: count}  # each firing adds one to the label
rules:
  change-tool:
    keep: {Ready: 1}
    move: Spares ->
    delete:
      press: {arcs: Loaded -> Ready, label: 3, renew: count}  # a match needs this very label
    create: [press]  # as the net has it, with the label 0
properties:
  - deadlock-free
  - name: the first change falls due
    ltl: F applicable(change-tool)
  - name: both spares can be used
    reachable: tokens(Spares) == 0
  - name: a change cannot be missed
    ctl: AG (tokens(Spares) > 0 -> EF applicable(change-tool))  # violated: a label never stops a firing
