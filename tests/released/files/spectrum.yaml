task: spectrum
lattice: [6, 4]
gauge: {group: U(1), start: hot, configurations: 3, smearing: {steps: 4}}
sign: {method: auto, deflate: 2}
spectrum: {count: 3}
repeat: 2
