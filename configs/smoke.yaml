# All three checkers in their containers, on small models with known answers. It takes under a minute.
rpnx-bench: 1
runner: docker
checkers: [maude, spin, nusmv]
limits: {timeout: 30, memory: 1G}
models:
  - family: ring-r1
    sizes: [4, 8]
    properties:
      - {deadlock-free: true, expect: violated}
  - family: ring-r2
    sizes: [4, 8]
    properties:
      - {ltl: "[]<> t-enabled", expect: holds}
      - {states: true, expect: {4: 64, 8: 2048}}
