# A smooth 16^4 field; beta 10 gives H a clear gap.
#   ./run.sh inputs/generate.yaml --set output.gauge=beta10.nersc
task: generate
lattice: [16, 16, 16, 16]
gauge:
  group: SU(3)
  beta: 10.0
  sweeps: 20
