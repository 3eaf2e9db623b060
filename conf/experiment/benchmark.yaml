# The paper's second experiment
seeds: 25
grids:
  - problems: [levy, salomon, rcigar]
    solvers: [nlqn, cma_es, rbfgs]
