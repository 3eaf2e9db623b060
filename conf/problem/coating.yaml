function: coating
dim: 20  # Layers
box: [10, 250]  # nm
bounds: ${.box}
sigma0: 60
budget: 20_000
gap: 1e-3  # To the best value found
advice:
  hop_step: 50
  hop_temperature: 10
