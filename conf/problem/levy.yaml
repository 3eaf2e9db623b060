function: levy
dim: 50
advice:
  hop_step: 2
