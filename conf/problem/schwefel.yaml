function: schwefel
dim: 50
box: [-500, 500]
bounds: ${.box}
sigma0: 250
advice:
  hop_step: 150
  hop_temperature: 100
