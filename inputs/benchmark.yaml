# What ./benchmark.sh times: sign(H) by three methods, in both precisions and at four sizes.
# Smeared random links are the same field on every machine, which a chain of updates is not.
task: sign
gauge:
  group: SU(3)
  start: hot
  smearing: {steps: 1}
operator:
  kappa: 0.17   # low enough that these links leave H a gap at every size
scan:
  lattice: [8x8x8x8, 16x16x16x16, 24x24x24x24, 32x32x32x32]
  sign.precision: [double, mixed]
  sign.method: [single-pass-lean, two-pass, chebyshev]
repeat: 3
