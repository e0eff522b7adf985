# One case of inputs/benchmark.yaml, which ./benchmark.sh runs with each number of threads.
task: sign
lattice: [12, 12, 12, 24]
gauge:
  group: SU(3)
  start: hot
  smearing: {steps: 1}
operator:
  kappa: 0.17
sign:
  tolerance: 1e-8
  poles: 32
scan:
  sign.method: [single-pass, two-pass]
repeat: auto
