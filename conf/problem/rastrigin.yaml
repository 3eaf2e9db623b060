function: rastrigin
dim: 50
