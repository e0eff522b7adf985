task: generate
lattice: [2, 3, 2, 2]
gauge: {group: SU(3), start: hot, seed: 4, smearing: {steps: 1}}
