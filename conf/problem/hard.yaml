function: hard
which: ???  # FIELD/FAMILY, such as control/cartpole. The seed draws only the start.
name: ${.which}
dim: ???
box: [-5, 5]
budget: 10_000
gap: 1e-6
advice:
  hop_step: 2
