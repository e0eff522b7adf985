task: spectrum
gauge: {file: [u1.0.npy, u1.1.npy], smearing: {steps: 4}}
operator: {clover: 0.5, boundary: [0.25, antiperiodic]}
sign: {deflate: 2}
spectrum: {count: 3, flowed_charge: true}
flow: {step: 0.1, until: 0.4}
scan: {spectrum.operator: [overlap, kernel]}
store: store
