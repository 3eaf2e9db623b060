# nlqn_adaptive alone on more seeds: plain, moved, and moved within the start box
seeds: 25
grids:
  - solvers: [nlqn_adaptive]
    problems:
      - rcigar
      - {use: rcigar, rotate: true, shift: true}
      - {use: rcigar, rotate: true, shift: true, bounds: [-10, 10]}
      - rastrigin
      - {use: rastrigin, rotate: true, shift: true}
      - {use: rastrigin, rotate: true, shift: true, bounds: [-10, 10]}
      - ackley
      - {use: ackley, rotate: true, shift: true}
      - {use: ackley, rotate: true, shift: true, bounds: [-30, 30]}
      - levy
      - {use: levy, rotate: true, shift: true}
      - {use: levy, rotate: true, shift: true, bounds: [-10, 10]}
      - salomon
      - {use: salomon, rotate: true, shift: true}
      - {use: salomon, rotate: true, shift: true, bounds: [-10, 10]}
  - solvers: [nlqn_adaptive]
    problems: [siam, {use: siam, rotate: true, shift: true}]
    seeds: 100
