# The Schwinger model with two flavours of overlap quarks, by hybrid Monte Carlo; docs/sea.md
# explains it. Exact determinants give a plaquette of 0.7030(4) and a mean squared index of
# 0.467(3), where the quenched model has 0.6978(3) and 0.658(4).
task: generate
lattice: [6, 6]
gauge:
  group: U(1)
  beta: 2
  sea:
    masses: [0.2, 0.2]   # one for each flavour
    topology: free       # or fixed
  trajectory: {length: 1, steps: auto}
  sweeps: 30             # trajectories that thermalise the field and tune the steps
  separation: 3
  configurations: 200
