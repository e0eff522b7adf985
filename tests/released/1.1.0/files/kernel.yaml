task: kernel
lattice: [4, 4]
gauge: {group: U(1)}
scan: {operator.clover: [0, 1]}
repeat: 1
