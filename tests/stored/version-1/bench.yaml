rpnx-bench: 1
name: stored
runner: local
checkers:
  - builtin
  - {name: plain, checker: builtin, without: all}
  - {name: spin-bfs, checker: spin, options: {search: bfs}, without: [slicing]}
  - name: outside
    format: lola
    version: "1.0"
    files: guarded.yaml
    exit-codes: [0, 3]
    questions:
      deadlock-free: {command: [sh, -c, echo no], holds: ^yes$, violated: ^no$}
limits: {timeout: 50, memory: 1G}
skip-after-timeout: true
models:
  - {files: guarded.yaml, checkers: [builtin]}
  - files: pnml
    capacity: after
    surplus: drop
    limits: {pool: 2, max-tokens: 9}
    checkers: [builtin]
    repetitions: 2
    properties: [states]
  - family: ring-r1
    sizes: [3]
    properties: [{deadlock-free: true, expect: violated}]
  - {family: ring-r2, sizes: [3], checkers: [builtin], properties: [states]}
  - {family: workers, sizes: [2], checkers: [builtin], properties: [states]}
  - {family: mesh, sizes: [3], checkers: [builtin], properties: [{states: true, expect: {3: 192}}]}
  - {family: philosophers, sizes: [3], checkers: [builtin], properties: [states]}
  - {family: production-line, sizes: [3], checkers: [builtin], properties: [states]}
