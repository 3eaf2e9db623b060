function: griewank_rosenbrock
dim: 10
box: [-5, 5]
budget: 50_000
