function: phase_retrieval
dim: 30
box: [-1, 1]
bounds: ${.box}
budget: 20_000
gap: 1e-8
advice:
  hop_step: 0.5
  hop_temperature: 0.5
