# The dynamic change bug: an order process is changed from parallel to sequential while cases are running.
# After Ellis, Keddara and Rozenberg (1995), and van der Aalst (2001). --set SAFE=1 waits until no case is under way.
rpnx: 1
parameters: {CASES: 1, SAFE: 0}
places: {start: CASES, p1: 0, p2: 0, p3: 0, p4: 0, end: 0, shipped: 0, billed: 0}
transitions:
  prepare: start -> p1 + p2
  ship: p1 -> p3 + shipped
  bill: p2 -> p4 + billed
  record: p3 + p4 -> end
rules:
  sequentialise:  # a case is moved according to how far its shipping has got, and its billing is forgotten
    when: SAFE == 0 | sum(p$i for i in 1..4) == 0
    delete: [p1, p2: any, p3, p4: any, prepare, ship, bill, record]
    create:
      for i in 1..3: {s$i: 0}
      prepare: start -> s1
      ship: s1 -> s2 + shipped
      bill: s2 -> s3 + billed
      record: s3 -> end
    update: {s1: p1, s2: p3}
final: CASES end + CASES shipped + CASES billed
properties:
  - name: option to complete
    ctl: AG EF tokens(end) == CASES
  - name: proper completion
    invariant: tokens(end) == CASES -> tokens(p1, p2, p3, p4, s1, s2, s3) == 0
  - name: nobody is billed twice
    invariant: tokens(billed) <= CASES  # violated
