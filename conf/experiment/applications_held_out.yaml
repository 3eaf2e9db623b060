# Applications that the adaptive variant was not tuned on
seeds: 10
budget: 20_000
cost: adjoint
grids:
  - solvers: [nlqn_adaptive, multistart, {use: slsqp, width: 30}, mlsl, scatter,
      basinhopping, dual_annealing, ipop_cma_es]
    problems: [strassen, packing, thomson, phase_retrieval]
