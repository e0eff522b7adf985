task: propagator
lattice: [4, 4]
gauge: {group: SU(2), start: hot, configurations: 3, smearing: {steps: 4}}
propagator: {masses: [0.1, 0.3]}
repeat: 2
