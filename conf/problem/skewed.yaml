function: skewed
dim: 50
