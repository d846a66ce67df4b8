# Capra's fault-tolerant production line: it goes on with one of its two lines when the other fails.
# After L. Capra's rewritable P/T nets, github.com/lgcapra/rewpt. Try --set M=10.
rpnx: 1
parameters: {M: 3}
places:
  p0: 1      # a fault may happen
  p1: 2 * M  # raw pieces
  p2: 0      # loaded on line 1
  p3: 0      # loaded on line 2
  p4: 0      # worked by line 1
  p5: 0      # worked by line 2
  p6: 0      # assembled
  p7: 0      # line 1 has failed
  p8: 0      # line 2 has failed
transitions:
  t0: 2 p1 -> p2 + p3
  t1: {arcs: p2 -> p4, inhibitor: p7}
  t2: {arcs: p3 -> p5, inhibitor: p8}
  t3: p4 + p5 -> p6
  t4: p6 -> 2 p1
  t5: p0 -> p7
  t6: p0 -> p8
rules:
  degrade-to-line-1:
    when: p5 == 0
    delete: [t0, t2, t3, t6]  # a name alone is that transition as the net has it
    create: {t0: p1 -> p2, t3: 2 p4 -> p6}
    move: p8 -> p0
    update: {p2: p2 + p3, p3: 0}
  degrade-to-line-2:
    when: p4 == 0
    delete: [t0, t1, t3, t5]
    create: {t0: p1 -> p3, t3: 2 p5 -> p6}
    move: p7 -> p0
    update: {p3: p2 + p3, p2: 0}
  restore-line-2:
    when: "!t-enabled"
    delete: {t0: p1 -> p2, t3: 2 p4 -> p6}
    create: [t0, t2, t3, t6]
    move: M p2 -> M p3 + p0
    update: {p7: 0, p8: 0}
  restore-line-1:
    when: "!t-enabled"
    delete: {t0: p1 -> p3, t3: 2 p5 -> p6}
    create: [t0, t1, t3, t5]
    move: M p3 -> M p2 + p0
    update: {p7: 0, p8: 0}
properties:
  - deadlock-free
  - name: no piece is lost
    invariant: tokens(p1, p2, p3, p4, p5) + 2 * tokens(p6) == 2 * M
  - name: production can always go on
    ctl: AG EF fireable(t4)
