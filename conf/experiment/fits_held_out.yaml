# The twin of `fits`, with other families. Run it to confirm a result, and never to choose one.
seeds: 10
cost: adjoint
grids:
  - solvers: [nlqn_fit, nlqn_adaptive, least_squares, differential_evolution]
    problems:
      - {use: fit, each: {dim: [7, 16, 25], which: [spectra/lorentzians]}}
      - {use: fit, each: {dim: [9, 17], which: [spectra/fano]}}
      - {use: fit, each: {dim: [5, 9], which: [periodic/chirps]}}
      - {use: fit, each: {dim: [6, 11], which: [periodic/orbits]}}
      - {use: fit, each: {dim: [4, 6, 8], which: [layers/xrays]}}
      - {use: fit, each: {dim: [4], which: [rates/nerve, rates/spring]}}
      - {use: fit, each: {dim: [16, 36], which: [networks/tanh3]}}
