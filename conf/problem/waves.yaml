function: waves
dim: 50
advice:
  hop_step: 1
