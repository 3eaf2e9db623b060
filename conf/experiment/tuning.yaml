# A grid over each peer's main setting, on seeds that no other experiment uses.
seeds: [1000, 1001]
budget: 20_000
cost: adjoint
grids:
  - problems:
      - {use: bbob, each: {number: [2, 3, 8, 10, 14, 17, 20]}}
      - fm_sound
      - transistor
      - protein
      - sensors
      - lj13
      - {use: rastrigin, rotate: true, shift: true}
      - {use: ackley, rotate: true, shift: true}
      - {use: levy, rotate: true, shift: true}
      - schwefel
    solvers:
      - {use: multistart, each: {maxcor: [10, 40]}}
      - {use: slsqp, each: {width: [1, 3, 10, 30]}}
      - {use: mlsl, each: {population: [4, 20, 100]}}
      - {use: scatter, each: {local_every: [1, 10], maxcor: [10, 40]}}
      - {use: basinhopping, each: {step_factor: [0.5, 1, 2], maxcor: [10, 40]}}
      - {use: dual_annealing, each: {initial_temp: [500, 5230, 50000], maxcor: [10, 40]}}
      - {use: ipop_cma_es, each: {sigma_factor: [0.2, 0.5, 1]}}
  - problems:
      - {use: rastrigin, rotate: true, shift: true}
      - {use: ackley, rotate: true, shift: true}
      - {use: levy, rotate: true, shift: true}
      - {use: rcigar, rotate: true, shift: true}
      - {use: salomon, rotate: true, shift: true}
    solvers:
      - {use: dgs, each: {radius: [0.5, 2, 10, 30]}}
      - {use: sam, each: {rho: [0.1, 0.5, 2]}}
  - problems:
      - {use: fit, each: {dim: [10], which: [spectra/gaussians, periodic/sines]}}
      - {use: fit, each: {dim: [9], which: [spectra/doublets, periodic/ringdown, networks/tanh]}}
      - {use: fit, each: {dim: [6], which: [layers/films]}}
      - {use: fit, each: {dim: [7], which: [rates/decays]}}
      - {use: fit, each: {dim: [13], which: [networks/bumps]}}
    seeds: [1000, 1001, 1002, 1003, 1004]
    budget: 10_000
    solvers:
      - {use: least_squares, each: {local: [trf, dogbox], scale: [jac, box]}}
      - {use: differential_evolution, each: {popsize: [2, 5, 15]}}
  - problems:
      - {use: drawn, dim: 12, noise: 0.3, each: {which: [smooth/quadratic, smooth/logistic,
          bbob/rosenbrock, trends/rastrigin, trends/levy, fits/network, geometry/sensors]}}
    seeds: [1000, 1001, 1002, 1003, 1004]
    budget: 10_000
    solvers:
      - {use: adam, each: {tail: [0.1, 0.3, 0.5], second_momentum: [0.99, 0.999]}}
      - {use: cma_es, sigma_factor: 0.5, each: {popsize: [null, 30, 100]}}
      - {use: spsa, each: {first_step: [0.03, 0.1, 0.3], perturbation: [0.03, 0.1, 0.3]}}
      - {use: uh_cma_es, each: {popsize: [null, 30, 100], most_repeats: [1, 30]}}
