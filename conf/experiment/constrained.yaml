# The CEC 2006 problems, against restarted SLSQP
seeds: 10
cost: adjoint
grids:
  - solvers: [nlqn_adaptive, multistart, slsqp]
    problems:
      - use: cec2006
        each:
          number: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24]
