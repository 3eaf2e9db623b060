# Simulations, clusters and rugged functions that no solver often finishes: see docs/comparison.md
seeds: 5
budget: 10_000
cost: adjoint
grids:
  - solvers: [nlqn_adaptive, multistart, {use: slsqp, width: 3}, basinhopping, dual_annealing,
      ipop_cma_es]
    problems:
      - {use: hard, each: {dim: [10, 40], which: [control/cartpole]}}
      - {use: hard, each: {dim: [15, 50], which: [control/acrobot]}}
      - {use: hard, dim: 40, which: control/car}
      - {use: hard, dim: 7, which: control/spins}
      - {use: hard, each: {dim: [6, 12], which: [contact/billiards]}}
      - {use: hard, each: {dim: [5, 12], which: [contact/bounce]}}
      - {use: hard, each: {dim: [20, 30], which: [waves/inversion]}}
      - {use: hard, each: {dim: [10, 30], which: [waves/coating]}}
      - {use: hard, each: {dim: [32, 100], which: [waves/grating]}}
      - {use: hard, dim: 6, which: chaos/lorenz_63}
      - {use: hard, each: {dim: [12, 30], which: [chaos/lorenz_96]}}
      - {use: hard, each: {dim: [14, 24], which: [design/linkage]}}
      - {use: hard, each: {dim: [14, 24, 50], which: [design/wind_farm]}}

      - {use: hard, each: {dim: [57, 78, 93, 114], which: [clusters/lennard_jones]}}
      - {use: hard, each: {dim: [52, 58], which: [clusters/square_packing]}}
      - {use: hard, dim: 19, which: clusters/protein}

      - {use: bbob, dim: 12, each: {number: [4, 7, 16, 17, 18]}}
      - {use: hard, dim: 60, which: rugged/spin_glass}
      - {use: drawn, bounds: [-5, 5], dim: 20, each: {which: [bbob/schwefel, bbob/gallagher_101,
          fits/fletcher_powell]}}
