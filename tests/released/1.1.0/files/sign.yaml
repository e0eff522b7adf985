task: sign
lattice: [4, 4]
gauge: {group: SU(2), start: hot, configurations: 2, smearing: {type: flow, steps: 4, rho: 0.1}}
operator: {rho: 1.1, clover: 1, boundary: [0.5, antiperiodic]}
source: {count: 2}
scan: {sign.method: [lanczos, auto]}
