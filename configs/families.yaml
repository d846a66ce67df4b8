# How far each checker gets in 10 seconds on the scalable families, and on Capra's production line.
rpnx-bench: 1
runner: docker
checkers: [maude, spin, nusmv, builtin, saturation, native]
limits: {timeout: 10, memory: 4G}
skip-after-timeout: true
models:
  - family: ring-r2
    sizes: [4, 8, 12, 16, 23, 40]
    properties:
      - {deadlock-free: true, expect: holds}
      - states: true  # N * 2^N
        expect: {4: 64, 8: 2048, 12: 49152, 16: 1048576, 23: 192937984, 40: 43980465111040}
  - family: workers
    sizes: [2, 4, 6, 8, 12, 20]
    properties:
      - {deadlock-free: true, expect: holds}
      - {states: true, expect: {4: 297}}
  - family: mesh
    sizes: {from: 2, to: 6}
    properties:
      - {deadlock-free: true, expect: holds}
      - states: true  # N * 2^(N * (N - 1))
        expect: {2: 8, 3: 192, 4: 16384, 5: 5242880, 6: 6442450944}
  - family: philosophers
    sizes: {from: 3, to: 6}
    properties:
      - {deadlock-free: true, expect: holds}
      - {states: true, expect: {3: 568, 4: 11771, 5: 388539, 6: 19123684}}
  - family: production-line
    sizes: [3, 5, 10, 20, 50]
    properties:
      - {deadlock-free: true, expect: holds}
      - states: true  # as Capra has published them
        expect: {3: 350, 5: 1232, 10: 8932, 20: 84007, 50: 2186132}
