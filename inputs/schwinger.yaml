# The index of the overlap operator in the quenched Schwinger model. The mean of its square is
# close to volume / (4 pi^2 beta), which is 2.2 here, plus lattice artefacts.
task: spectrum
lattice: [16, 16]
gauge:
  group: U(1)
  beta: 3.0
  sweeps: 100
  configurations: 40
  separation: 100   # the charge changes slowly
spectrum:
  count: 2          # the index is right even if there are more zero modes
  tolerance: 1e-6
