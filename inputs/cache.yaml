# The paper's theory, from a lattice on which single-pass fits in L2 to one on which two-pass
# leaves L3. Rows give the working set and its cache level. Add --report cache.html for plots.
task: sign
gauge:
  group: SU(2)
  beta: 6.0      # smoother than the paper's 3.5, so that large lattices keep a gap
  sweeps: 5
sign:
  approximation: polar
  poles: 32
scan:
  lattice: [4x4x4, 8x8x8, 12x12x12, 16x16x16, 24x24x24, 32x32x32, 48x48x48]
  sign.drop_converged: [true, false]   # two-pass has nothing to drop
  sign.method: [single-pass, two-pass]
repeat: 2
