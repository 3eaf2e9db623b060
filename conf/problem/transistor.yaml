function: transistor
dim: 9
box: [-10, 10]
bounds: ${.box}
budget: 20_000
gap: 1e-6
advice:
  hop_step: 3
  hop_temperature: 10
