# A mesh network whose links come and go; a negative application condition forbids a second link.
rpnx: 1
places: {Node#1: 1, Node#2: 0, Node#3: 0}  # the token is a packet
rules:
  connect:
    create: {send: Node#a -> Node#b}  # a and b are any two places named Node
    unless: {send: a -> b}            # without this, links would pile up for ever
  disconnect:
    delete: {send: Node#a -> Node#b}
properties:
  - deadlock-free
  - name: no link is doubled
    invariant: transitions(send) <= 6
  - name: the packet can always reach node 3
    ctl: AG EF tokens(#3) == 1
  - name: the packet is sure to reach node 3
    ltl: F tokens(#3) == 1  # violated: nothing is fair, so links may come and go without end
