# sign(H) on a random source. For your own field, add --set gauge.file=YOUR-FILE.
task: sign
lattice: [8, 8, 8, 8]
gauge:
  group: SU(3)
  beta: 6.0
  sweeps: 50
sign:
  method: two-pass
  tolerance: 1e-10     # a promise: |y - sign(H) b| <= tolerance |b|
# output:
#   vector: y.npy
