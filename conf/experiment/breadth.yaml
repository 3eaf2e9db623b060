# Many cheap problems with few seeds each, to tell two solvers apart: see docs/comparison.md
seeds: 10
cost: adjoint
grids:
  - solvers: [nlqn_adaptive]
    problems:
      - {use: drawn, bounds: &box [-5, 5], each: {dim: [2], which: [classics/bird, classics/drop_wave,
          classics/eggholder, classics/holder_table, classics/price_2, classics/shubert]}}
      - {use: drawn, each: {dim: [2], which: [classics/beale, classics/freudenstein_roth,
          classics/levy_13]}}
      - {use: drawn, bounds: *box, units: 3, each: {dim: [2], which: [classics/goldstein_price,
          classics/schaffer_2]}}
      - {use: drawn, bounds: *box, each: {dim: [3], which: [classics/hartmann_3]}}
      - {use: drawn, bounds: *box, each: {dim: [4], which: [classics/shekel_10]}}
      - {use: drawn, each: {dim: [4], which: [classics/colville]}}
      - {use: drawn, bounds: *box, units: 3, each: {dim: [4], which: [classics/shekel_5]}}
      - {use: drawn, bounds: *box, each: {dim: [6], which: [classics/hartmann_6]}}
      - {use: drawn, bounds: *box, each: {dim: [3, 5, 7], which: [classics/alpine_2,
          classics/dixon_price, classics/michalewicz, classics/trigonometric_2]}}
      - {use: drawn, bounds: *box, units: 3, each: {dim: [4], which: [classics/alpine_2,
          classics/michalewicz]}}
      - {use: drawn, units: 3, each: {dim: [4], which: [classics/dixon_price,
          classics/trigonometric_2]}}
      - {use: drawn, each: {dim: [3, 4, 5], which: [classics/perm]}}
      - {use: drawn, each: {dim: [10], which: [classics/dixon_price]}}

      - {use: drawn, bounds: *box, each: {dim: [3, 20], which: [bbob/separable_ellipsoid,
          bbob/attractive_sector, bbob/rosenbrock, bbob/ellipsoid, bbob/bent_cigar,
          bbob/sharp_ridge]}}
      - {use: drawn, each: {dim: [10], which: [bbob/separable_ellipsoid, bbob/attractive_sector,
          bbob/rosenbrock, bbob/ellipsoid, bbob/bent_cigar, bbob/sharp_ridge]}}
      - {use: drawn, units: 3, each: {dim: [5], which: [bbob/attractive_sector, bbob/rosenbrock,
          bbob/ellipsoid]}}
      - {use: drawn, bounds: *box, each: {dim: [2], which: [bbob/separable_rastrigin,
          bbob/step_ellipsoid, bbob/rastrigin, bbob/schwefel, bbob/gallagher_101, bbob/lunacek]}}
      - {use: drawn, each: {dim: [3], which: [bbob/separable_rastrigin, bbob/step_ellipsoid,
          bbob/rastrigin]}}
      - {use: drawn, bounds: *box, units: 3, each: {dim: [3], which: [bbob/schwefel,
          bbob/gallagher_101, bbob/lunacek]}}
      - {use: drawn, bounds: *box, each: {dim: [5], which: [bbob/separable_rastrigin, bbob/schwefel,
          bbob/gallagher_101]}}

      - {use: drawn, bounds: *box, each: {dim: [2], which: [trends/ackley, trends/griewank,
          trends/levy, trends/logbowl, trends/rastrigin, trends/rcigar, trends/salomon,
          trends/skewed, trends/waves]}}
      - {use: drawn, each: {dim: [4], which: [trends/ackley, trends/griewank, trends/levy,
          trends/logbowl, trends/rastrigin, trends/rcigar, trends/salomon, trends/skewed,
          trends/waves]}}
      - {use: drawn, bounds: *box, each: {dim: [8], which: [trends/styblinski_tang]}}
      - {use: drawn, bounds: *box, units: 3, each: {dim: [6], which: [trends/ackley, trends/levy,
          trends/logbowl, trends/rastrigin, trends/salomon, trends/styblinski_tang]}}
      - {use: drawn, each: {dim: [10], which: [trends/ackley, trends/levy, trends/logbowl,
          trends/rastrigin, trends/rcigar, trends/salomon, trends/styblinski_tang]}}
      - {use: drawn, bounds: *box, each: {dim: [20], which: [trends/ackley, trends/levy,
          trends/rastrigin, trends/salomon]}}
      - {use: drawn, each: {dim: [50], which: [trends/rastrigin, trends/rcigar]}}
      - {use: drawn, each: {dim: [100], which: [trends/ackley, trends/rastrigin]}}

      - {use: drawn, bounds: *box, each: {dim: [3, 6, 12], which: [fits/peaks, fits/sines,
          fits/edges]}}
      - {use: drawn, bounds: *box, units: 3, each: {dim: [9], which: [fits/peaks, fits/sines,
          fits/edges]}}
      - {use: drawn, each: {dim: [15], which: [fits/sines]}}
      - {use: drawn, bounds: *box, each: {dim: [4, 8], which: [fits/ringdown, fits/network]}}
      - {use: drawn, bounds: *box, units: 3, each: {dim: [12], which: [fits/ringdown]}}
      - {use: drawn, each: {dim: [12], which: [fits/network, fits/wide_network]}}
      - {use: drawn, bounds: *box, each: {dim: [8, 20], which: [fits/wide_network]}}
      - {use: drawn, each: {dim: [40], which: [fits/wide_network]}}
      - {use: drawn, bounds: *box, each: {dim: [4], which: [fits/decays]}}
      - {use: drawn, bounds: *box, units: 3, each: {dim: [6], which: [fits/decays]}}
      - {use: drawn, each: {dim: [8], which: [fits/decays]}}
      - {use: drawn, bounds: *box, each: {dim: [2, 5, 12], which: [fits/fletcher_powell]}}
      - {use: drawn, each: {dim: [3, 8], which: [fits/fletcher_powell]}}
      - {use: drawn, units: 3, each: {dim: [4, 6], which: [fits/fletcher_powell]}}

      - {use: drawn, bounds: *box, each: {dim: [16, 30, 40], which: [geometry/sensors]}}
      - {use: drawn, each: {dim: [12, 24, 50], which: [geometry/sensors]}}
      - {use: drawn, bounds: *box, units: 3, each: {dim: [20], which: [geometry/sensors]}}
      - {use: drawn, each: {dim: [24, 36, 48], which: [geometry/molecule]}}
      - {use: drawn, bounds: *box, each: {dim: [30, 60], which: [geometry/molecule]}}
      - {use: drawn, units: 3, each: {dim: [27], which: [geometry/molecule]}}
      - {use: drawn, each: {dim: [4, 9, 18, 30], which: [geometry/arm]}}
      - {use: drawn, bounds: *box, each: {dim: [6, 12], which: [geometry/arm]}}
      - {use: drawn, bounds: *box, units: 3, each: {dim: [15], which: [geometry/arm]}}
      - {use: drawn, each: {dim: [8, 16, 32, 64], which: [geometry/phases]}}
      - {use: drawn, bounds: *box, each: {dim: [12, 24], which: [geometry/phases]}}
      - {use: drawn, units: 3, each: {dim: [20], which: [geometry/phases]}}
      - {use: drawn, each: {dim: [18, 21, 27, 33, 36, 39], which: [geometry/lennard_jones]}}
      - {use: drawn, bounds: *box, each: {dim: [24, 30], which: [geometry/lennard_jones]}}

      - {use: drawn, each: {dim: [8, 40], which: [smooth/quadratic, smooth/stiff, smooth/hilbert,
          smooth/chain, smooth/logistic, smooth/huber, smooth/powell, smooth/zakharov]}}
      - {use: drawn, bounds: *box, each: {dim: [20], which: [smooth/quadratic, smooth/stiff,
          smooth/hilbert, smooth/chain, smooth/logistic, smooth/huber, smooth/powell,
          smooth/zakharov, smooth/pressed]}}
      - {use: drawn, units: 3, each: {dim: [12], which: [smooth/quadratic, smooth/chain,
          smooth/logistic, smooth/powell]}}
      - {use: drawn, bounds: *box, units: 3, each: {dim: [10], which: [smooth/pressed,
          smooth/huber]}}
      - {use: drawn, bounds: *box, each: {dim: [50], which: [smooth/pressed]}}
      - {use: drawn, each: {dim: [100], which: [smooth/stiff, smooth/chain, smooth/powell,
          smooth/zakharov]}}
