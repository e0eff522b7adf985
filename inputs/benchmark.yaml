# The study that ./benchmark.sh runs: when does two-pass beat single-pass, and why?
# Smeared random links are the same field on every machine, which a chain of updates is not.
task: sign
gauge:
  group: SU(3)
  start: hot
  smearing: {steps: 1}
operator:
  kappa: 0.17      # low enough that these links leave H a gap at every size
sign:
  tolerance: 1e-8
scan:
  lattice: [4x4x4x4, 8x8x8x8, 12x12x12x12, 16x16x16x16]
  sign.poles: [9, 16, 32, 64]
  sign.method: [single-pass, two-pass]
repeat: auto        # until the ratios are known to 5%,
repeat_within: 100  # or for so many seconds on each lattice
