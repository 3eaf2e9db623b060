function: styblinski_tang
dim: 30
box: [-5, 5]
budget: 50_000
advice:
  hop_step: 3
  hop_temperature: 10
