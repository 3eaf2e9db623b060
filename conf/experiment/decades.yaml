# Fits of positive parameters that lie decades apart, from poor guesses: see docs/fitting.md
seeds: 10
cost: adjoint
grids:
  - solvers: [nlqn_fit, nlqn_adaptive, least_squares, differential_evolution]
    problems:
      - {use: fit, each: {dim: [8, 11, 14], which: [decades/impedance]}}
      - {use: fit, each: {dim: [7, 9, 13], which: [decades/lifetimes, decades/binding]}}
