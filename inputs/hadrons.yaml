# Mesons and the nucleon from a smeared source, on a small quenched SU(3) ensemble.
task: propagator
lattice: [4, 4, 4, 16]
gauge:
  group: SU(3)
  beta: 5.9
  sweeps: 100
  configurations: 4
  smearing: {steps: 3, rho: 0.125}
propagator:
  masses: [0.1]
  source: {type: gaussian, site: [0, 0, 0, 0], steps: 4}
  correlators: [pion, mesons, nucleon]
