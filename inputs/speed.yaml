# Two-pass against the automatic choice, on a smooth field. To use a file that another code reads:
#   ./run.sh inputs/speed.yaml --set gauge.file=beta10.nersc
task: sign
lattice: [16, 16, 16, 16]
gauge:
  group: SU(3)
  beta: 10.0
  sweeps: 20
sign:
  approximation: polar   # auto chooses its own
  poles: 32
  tolerance: 1e-10
source:
  count: 1               # 12 for the row with several sources
scan:
  sign.precision: [double, mixed]
  sign.method: [two-pass, auto]
repeat: 5
