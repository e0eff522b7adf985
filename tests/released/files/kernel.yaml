task: kernel
lattice: [4, 4]
gauge: {group: U(1)}
