# The pion correlator and its effective mass on a small quenched SU(3) ensemble.
task: propagator
lattice: [4, 4, 4, 16]
gauge:
  group: SU(3)
  beta: 5.9
  sweeps: 100
  configurations: 5
  smearing: {steps: 2, rho: 0.125}   # opens the gap of H, which makes sign(H) cheaper
propagator:
  masses: [0.05, 0.2]
  tolerance: 1e-8
