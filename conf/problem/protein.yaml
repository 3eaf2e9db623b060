function: protein
dim: 11
box: [-3.141592653589793, 3.141592653589793]
bounds: ${.box}
budget: 20_000
gap: 1e-4  # The published minimum has four decimals.
advice:
  hop_step: 1
  hop_temperature: 0.3
