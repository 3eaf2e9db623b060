function: packing
dim: 20
box: [0, 1]
bounds: ${.box}
budget: 20_000
gap: 1e-10
advice:
  hop_step: 0.25
  hop_temperature: 0.01
