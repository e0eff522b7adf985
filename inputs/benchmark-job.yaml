# The real job of ./benchmark.sh, with all defaults: a propagator, and with task spectrum the low modes.
task: propagator
lattice: [8, 8, 8, 16]
gauge:
  group: SU(3)
  beta: 6.0
  sweeps: 100
  smearing: {steps: 3, rho: 0.125}
spectrum:
  count: 20
propagator:
  masses: [0.02]
  tolerance: 1e-8
