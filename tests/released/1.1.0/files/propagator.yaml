task: propagator
gauge: {file: [su2.0.npy, su2.1.npy], smearing: {steps: 6}}
propagator:
  masses: [0.2, 0.5]
  solver: plain
  correlators: [pion, mesons]
  source: {type: gaussian, steps: 2}
repeat: 1
