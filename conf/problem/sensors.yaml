function: sensors
dim: 40  # Two for each sensor
box: [-0.5, 0.5]
bounds: ${.box}
budget: 20_000
gap: 1e-10
advice:
  hop_step: 0.3
  hop_temperature: 0.01
