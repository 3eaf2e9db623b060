function: griewank
dim: 50
