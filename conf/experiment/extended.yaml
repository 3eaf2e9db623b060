# nlqn_adaptive against its peers
seeds: 10
grids:
  - solvers: [nlqn_adaptive, nlqn, ipop_cma_es, basinhopping, dual_annealing, dgs, sam]
    problems:
      - levy
      - {use: levy, rotate: true, shift: true}
      - salomon
      - {use: salomon, rotate: true, shift: true}
      - rcigar
      - {use: rcigar, rotate: true, shift: true}
      - {use: rcigar, rotate: true, shift: true, bounds: [-10, 10]}
      - rastrigin
      - {use: rastrigin, rotate: true, shift: true}
      - ackley
      - {use: ackley, rotate: true, shift: true}
      - griewank
      - {use: griewank, rotate: true, shift: true}
      - rosenbrock
      - {use: rosenbrock, rotate: true, shift: true}
      - schwefel
      - {use: schwefel, rotate: true, shift: true}
      - {use: skewed, rotate: true, shift: true}
      - {use: logbowl, rotate: true, shift: true}
      - {use: funnels, rotate: true, shift: true}
      - {use: waves, rotate: true, shift: true}
      - siam
      - coating
      - lj13
      - lj38
      # Held out: the adaptive variant was not tuned on these
      - {use: styblinski_tang, rotate: true, shift: true}
      - {use: schaffer, rotate: true, shift: true}
      - {use: griewank_rosenbrock, rotate: true, shift: true}
