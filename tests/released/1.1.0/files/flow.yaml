task: flow
lattice: [6, 4]
gauge: {group: U(1), start: hot, configurations: 3}
flow: {step: 0.1, until: 0.4}
