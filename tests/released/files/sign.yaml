task: sign
gauge:
  file: [field.npy, field.nersc, field.ildg]
scan:
  sign.method: [single-pass, two-pass]
output:
  vector: y.{n}.{c}.npy
repeat: 3
