function: griewank
dim: 10  # Its minima are hardest to tell apart in about ten dimensions.
box: [-600, 600]
advice:
  hop_step: 10
  hop_temperature: 0.02
