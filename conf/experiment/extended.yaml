# nlqn_adaptive against its peers on synthetic functions
seeds: 10
budget: 20_000
cost: adjoint
grids:
  - solvers: [nlqn_adaptive, nlqn, dgs, sam, multistart, {use: slsqp, width: 30}, mlsl, scatter,
      basinhopping, dual_annealing, ipop_cma_es]
    problems:
      - {use: levy, rotate: true, shift: true}
      - {use: salomon, rotate: true, shift: true}
      - {use: rcigar, rotate: true, shift: true}
      - {use: rcigar, rotate: true, shift: true, bounds: [-10, 10]}
      - {use: rastrigin, rotate: true, shift: true}
      - {use: ackley, rotate: true, shift: true}
      - {use: griewank, rotate: true, shift: true}
      - {use: rosenbrock, rotate: true, shift: true}
      - schwefel
      - {use: skewed, rotate: true, shift: true}
      - {use: logbowl, rotate: true, shift: true}
      - siam
      - {use: styblinski_tang, rotate: true, shift: true}
      # Held out: the adaptive variant was not tuned on these
      - {use: schaffer, rotate: true, shift: true}
      - {use: griewank_rosenbrock, rotate: true, shift: true}
