# Applications that the adaptive variant was tuned on, with other seeds
seeds: 10
budget: 20_000
cost: adjoint
grids:
  - solvers: [nlqn_adaptive, multistart, {use: slsqp, width: 30}, mlsl, scatter,
      basinhopping, dual_annealing, ipop_cma_es]
    problems: [fm_sound, transistor, protein, sensors, coating, lj13]
