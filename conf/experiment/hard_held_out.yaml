# The twin of `hard`, with other families. Run it to confirm a result, and never to choose one.
seeds: 5
budget: 10_000
cost: adjoint
grids:
  - solvers: [nlqn_adaptive, multistart, {use: slsqp, width: 3}, basinhopping, dual_annealing,
      ipop_cma_es]
    problems:
      - {use: hard, each: {dim: [16, 80], which: [control/orbit, control/quadrotor]}}
      - {use: hard, each: {dim: [24, 60], which: [control/neuron, contact/hopper]}}
      - {use: hard, each: {dim: [12, 20], which: [contact/grains, waves/antennas]}}
      - {use: hard, each: {dim: [10, 24], which: [waves/scatterers, waves/retarders]}}
      - {use: hard, each: {dim: [8, 12], which: [chaos/duffing]}}
      - {use: hard, dim: 12, which: chaos/kuramoto}
      - {use: hard, dim: 14, which: chaos/repressilator}
      - {use: hard, each: {dim: [12, 20], which: [chaos/stirring, design/dampers]}}

      - {use: hard, each: {dim: [57, 72, 81, 90], which: [clusters/morse]}}
      - {use: hard, dim: 168, which: clusters/thomson}
      - {use: hard, each: {dim: [20, 24, 30], which: [clusters/circle_packing]}}

      - {use: hard, each: {dim: [6, 15], which: [rugged/fractal, rugged/rana]}}
      - {use: bbob, dim: 12, number: 23}
      - {use: drawn, bounds: [-5, 5], dim: 20, each: {which: [bbob/bueche, bbob/gallagher_21,
          bbob/griewank_rosenbrock]}}
