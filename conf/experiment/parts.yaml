# nlqn_adaptive without each of its parts, on problems of the kind that the part is for
seeds: 10
budget: 10_000
cost: adjoint
grids:
  - problems:
      - {use: rcigar, rotate: true, shift: true}
      - {use: salomon, rotate: true, shift: true}
      - {use: ackley, rotate: true, shift: true}
    solvers:
      - nlqn_adaptive
      - {use: nlqn_adaptive, each: {without: [[trend], [values], [growth], [scan]]}}
  - problems: [{use: rcigar, rotate: true, shift: true, bounds: [-10, 10]}]
    budget: 30_000
    solvers: [nlqn_adaptive, {use: nlqn_adaptive, without: [pooling]}]
  - problems: [{use: waves, rotate: true, shift: true}, {use: funnels, dim: 10}, siam]
    budget: 50_000
    solvers: [nlqn_adaptive, {use: nlqn_adaptive, each: {without: [[trend], [starts]]}}]
  - problems: [lj13, transistor, sensors, {use: bbob, each: {number: [21, 22]}}]
    solvers:
      - nlqn_adaptive
      - use: nlqn_adaptive
        each:
          without: [[hops], [starts], [screening]]
  - problems:
      - schwefel
      - {use: styblinski_tang, rotate: true, shift: true}
      - {use: bbob, each: {number: [3, 7]}}
    solvers:
      - nlqn_adaptive
      - {use: nlqn_adaptive, without: [coordinate_search]}
  - problems: [{use: bbob, each: {number: [7, 17, 18]}}]
    budget: 20_000
    solvers: [nlqn_adaptive, {use: nlqn_adaptive, without: [evolution]}]
