# The BBOB functions in the dimension that the adaptive variant was tuned in, on other instances
seeds: 10
cost: adjoint
grids:
  - solvers: [nlqn_adaptive, multistart, {use: slsqp, width: 30}, mlsl, scatter,
      basinhopping, dual_annealing, ipop_cma_es]
    problems:
      - use: bbob
        each:
          number: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24]
