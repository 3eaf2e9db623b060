# Noisy values and gradients, scored by the true gap at each solver's recommendation: see docs/comparison.md
seeds: 10
budget: 10_000
cost: adjoint
grids:
  - solvers:
      - nlqn_adaptive
      - {use: adam, each: {learning_rate: [0.004, 0.02, 0.1], starts: [1, 5, 20]}}
      - {use: cma_es, sigma_factor: 0.5, each: {popsize: [30, 100]}}
      - {use: uh_cma_es, each: {popsize: [30, 100]}}
      - {use: spsa, each: {perturbation: [0.1, 0.3]}}
    problems:
      - {use: drawn, dim: 20, each: {noise: &levels [0.03, 1], which: [smooth/quadratic, smooth/logistic]}}
      - {use: drawn, dim: 10, each: {noise: *levels, which: [bbob/rosenbrock, trends/rastrigin]}}
      - {use: drawn, dim: 16, bounds: &box [-5, 5], each: {noise: *levels, which: [fits/network, geometry/sensors]}}
      - {use: drawn, dim: 6, bounds: *box, each: {noise: *levels, which: [classics/hartmann_6]}}
      # Held out: the noisy search was not tuned on these kinds
      - {use: drawn, dim: 24, each: {noise: *levels, which: [smooth/deblur, geometry/thomson]}}
      - {use: drawn, dim: 12, each: {noise: *levels, which: [smooth/poisson, trends/two_scales]}}
      - {use: drawn, dim: 8, bounds: *box, each: {noise: *levels, which: [smooth/banana, fits/chirps, geometry/torsions]}}
