# N radios and one packet. Links come and go, and a NAC forbids a second one.
rpnx: 1
parameters: {N: 3}
places:
  for i in 1..N: {Node#$i: $(i == 1)}
rules:
  connect:
    create: {send#3: Node#1 -> Node#2}
    unless: {send#4: Node#1 -> Node#2}
  disconnect:
    delete: {send#3: Node#1 -> Node#2}
