# Time and measured memory against the number of poles. Add --report poles.html for plots.
# The smallest numbers are too few for the tolerance, and say so.
task: sign
lattice: [8, 8, 8, 8]
gauge:
  group: SU(3)
  beta: 10.0     # a smooth field, with a clear gap
  sweeps: 20
sign:
  approximation: polar
scan:
  # lanczos and chebyshev have no poles, and show as flat lines.
  sign.method: [single-pass, single-pass-lean, two-pass, lanczos, chebyshev]
  sign.poles: [4, 8, 16, 32, 64, 128, 256]
repeat: 3
