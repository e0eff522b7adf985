# All iterative methods on one field, in time, memory and error. docs/methods.md reads the result.
task: sign
lattice: [8, 8, 8, 8]
gauge:
  group: SU(3)
  beta: 6.0
  sweeps: 50
scan:
  sign.deflate: [0, 16]     # low modes cost set-up time and memory once, and speed up every solve
  sign.precision: [double, mixed]
  sign.method: [single-pass, single-pass-lean, two-pass, lanczos, chebyshev, auto]
repeat: 3
