# What two readings of the paper's text change
seeds: 7
grids:
  - problems: [levy, salomon, rcigar]
    solvers: &readings
      - nlqn
      - {use: nlqn, keep_current: false}
      - {use: nlqn, trust_region: false}
  - problems: [siam]
    solvers: *readings
    seeds: 40
