function: rosenbrock
dim: 50
