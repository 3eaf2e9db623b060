# The twin of `decades`, with other families. Run it to confirm a result, and never to choose one.
seeds: 10
cost: adjoint
grids:
  - solvers: [nlqn_fit, nlqn_adaptive, least_squares, differential_evolution]
    problems:
      - {use: fit, each: {dim: [6, 10, 14], which: [decades/moduli]}}
      - {use: fit, each: {dim: [7, 10, 13], which: [decades/resonators, decades/absorption]}}
