# The low modes and the index of your own field:
#   ./run.sh inputs/spectrum.yaml --set gauge.file=YOUR-FILE
# A pattern in quotes, such as 'gauge.file=cfg.*.nersc', takes an ensemble.
# Without a file, it makes the small field below.
task: spectrum
lattice: [4, 4, 4, 8]
gauge:
  group: SU(3)
  beta: 5.9
  sweeps: 100
  smearing: {steps: 2, rho: 0.125}
spectrum:
  count: 6
  tolerance: 1e-6
# store: modes/        # keeps the modes, so that a later run can ask for more
# output:
#   vector: modes.{n}.npy
#   density: rho.{n}.npy
