# Models of noisy measurements, for the solvers that use residuals: see docs/comparison.md
seeds: 10
cost: adjoint
grids:
  - solvers: [nlqn_fit, nlqn_adaptive, least_squares, differential_evolution]
    problems:
      - {use: fit, each: {dim: [4, 10, 19, 31], which: [spectra/gaussians]}}
      - {use: fit, each: {dim: [5, 9, 17], which: [spectra/doublets]}}
      - {use: fit, each: {dim: [4, 10, 16], which: [periodic/sines]}}
      - {use: fit, each: {dim: [5, 9, 17], which: [periodic/ringdown]}}
      - {use: fit, each: {dim: [4, 6, 8], which: [layers/films]}}
      - {use: fit, each: {dim: [5, 7], which: [rates/decays]}}
      - {use: fit, each: {dim: [4], which: [rates/predators]}}
      - {use: fit, each: {dim: [9, 21, 37], which: [networks/tanh]}}
      - {use: fit, each: {dim: [13, 25], which: [networks/bumps]}}
