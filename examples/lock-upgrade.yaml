# A design bug: a lock is replaced while the system runs, and three steps put two clients in the critical section.
# Each net is correct by itself. But the new lock starts out free, even if a client holds the old one.
rpnx: 1
places: {Idle: 2, Critical: 0, OldLock: 1}
transitions:
  enter: Idle + OldLock -> Critical
  leave: Critical -> Idle + OldLock
rules:
  upgrade:
    # The fix is to remove the # from the next line.
    # when: Critical == 0
    delete: [enter, leave]
    create:
      NewLock: 1
      enter: Idle + NewLock -> Critical
      leave: Critical -> Idle + NewLock
properties:
  - deadlock-free
  - name: mutual exclusion
    invariant: tokens(Critical) <= 1  # violated: enter, upgrade, enter
  - name: the upgrade can happen
    reachable: places(NewLock) == 1
