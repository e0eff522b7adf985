# What each smearing does to the gap of H and to the cost of a propagator, with and without a clover term:
#   ./run.sh inputs/smearing.yaml --set gauge.file=YOUR-FILE
task: propagator
lattice: [4, 4, 4, 8]
gauge: {group: SU(3), beta: 5.9, sweeps: 100, smearing: {steps: 2}}
propagator: {masses: 0.02}
scan:
  gauge.smearing.type: [stout, ape, hyp, nhyp, hex]
  operator.clover: [0, 1]
