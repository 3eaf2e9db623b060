# The paper's first experiment
kind: angles
dim: 20
k: 30
draws: 100
seed: 0
scales: [1e-2, 1e-1, 1, 10, 100, 1000]  # Of both sigma0 and U
