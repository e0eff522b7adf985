# The energy and the topological charge along the Wilson flow, and the scale t0 of an ensemble.
task: flow
lattice: [8, 8, 8, 8]
gauge: {group: SU(3), beta: 5.7, sweeps: 100, configurations: 8, separation: 10}
flow: {step: 0.04, until: 1.4}
