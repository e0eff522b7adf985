# One sweep of H against this machine's measured bandwidth and arithmetic peak.
task: kernel
gauge:
  group: SU(3)
  start: hot
scan:
  lattice: [8x8x8x8, 16x16x16x16, 24x24x24x24]
  sign.precision: [double, mixed]   # mixed times the single-precision sweep
