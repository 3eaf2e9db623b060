# The paper's third experiment
seeds: 100
grids:
  - problems: [siam]
    solvers: [nlqn]
