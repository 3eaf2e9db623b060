# The BBOB functions in dimensions that the adaptive variant was not tuned in
grids:
  - solvers: &all [nlqn_adaptive, multistart, mlsl, scatter, basinhopping, dual_annealing, ipop_cma_es]
    seeds: 2
    budget: 10_000
    problems:
      - use: bbob
        dim: 5
        bounds: null
        each: &numbers
          number: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24]
  - solvers: *all
    seeds: 1
    problems: [{use: bbob, dim: 20, each: *numbers}]
