# Neuberger's experiment (RU-98-49): the lowest eigenvalues of D D^dagger on an 8^3 SU(2)
# field, by the single-pass and by the two-pass method. He found two-pass 30% faster.
task: spectrum
lattice: [8, 8, 8]
gauge:
  group: SU(2)
  beta: 3.5
  sweeps: 200
  seed: 11               # the field also depends on the build; a narrow gap gives a warning
# The paper states neither kappa nor the boundaries; the defaults are our choice.
sign:
  approximation: polar   # the paper's eq. (6)
  poles: 32
  scale: auto            # the paper has 1, which is too coarse for 1e-10 on most of these fields
  precision: double
spectrum:
  count: 8
scan:
  sign.method: [single-pass, two-pass]
repeat: 2
