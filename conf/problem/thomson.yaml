function: thomson
dim: 111  # Three for each electron
box: [-1, 1]
budget: 20_000
gap: 1e-6
advice:
  hop_step: 0.5
  hop_temperature: 0.01
