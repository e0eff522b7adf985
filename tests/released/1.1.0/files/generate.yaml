task: generate
lattice: [4, 4]
gauge: {group: SU(2), start: hot, seed: 4, configurations: 3, smearing: {type: ape, steps: 2}}
