function: drawn
which: ???  # GROUP/FAMILY, such as fits/peaks. The seed draws the instance.
name: ${.which}
dim: ???
box: [-5, 5]
budget: 10_000
gap: 1e-6
advice:
  hop_step: 2
