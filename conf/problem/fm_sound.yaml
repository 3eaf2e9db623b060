function: fm_sound
dim: 6
box: [-6.4, 6.35]
bounds: ${.box}
budget: 20_000
gap: 1e-6
advice:
  hop_step: 1.5
  hop_temperature: 2
