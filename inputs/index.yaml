# The index of the overlap operator beside the gluonic charge after Wilson flow, on a small ensemble.
# On smooth fields the index is -Q. Add --report index.html for a plot, and --set task=flow for t0
# and the charge along the way.
task: spectrum
lattice: [8, 8, 8, 8]
gauge:
  group: SU(3)
  beta: 5.8
  sweeps: 100
  configurations: 6
  separation: 20
  smearing: {type: hex, steps: 2}
spectrum: {count: 1, tolerance: 1e-4, flowed_charge: true}
flow: {step: 0.05, until: 2}
