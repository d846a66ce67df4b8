# The paper's evaluation: its ring with rule r1 and its liveness formula, at its four sizes and beyond.
# The formula is violated, since r1 can turn a transition such that the token is stuck.
rpnx-bench: 1
runner: docker
checkers: [maude, spin, nusmv]
limits: {timeout: 20, memory: 4G}
repetitions: 3
skip-after-timeout: true
models:
  - family: ring-r1
    sizes: [10, 20, 22, 23, 50, 100, 200]
    properties:
      - {ltl: "[]<> enabled", expect: violated}
