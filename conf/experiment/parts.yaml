# nlqn_adaptive without each of its parts
seeds: 10
budget: 30_000
grids:
  - problems:
      - {use: rcigar, rotate: true, shift: true}
      - {use: ackley, rotate: true, shift: true}
      - {use: salomon, rotate: true, shift: true}
      - {use: rosenbrock, rotate: true, shift: true}
      - {use: schwefel, rotate: true, shift: true, dim: 20}
      - siam
      - lj13
    solvers: &ablations
      - nlqn_adaptive
      - {use: nlqn_adaptive, without: [trend]}
      - {use: nlqn_adaptive, without: [values]}
      - {use: nlqn_adaptive, without: [growth]}
      - {use: nlqn_adaptive, without: [scan]}
      - {use: nlqn_adaptive, without: [doubling]}
      - {use: nlqn_adaptive, without: [hops]}
      - {use: nlqn_adaptive, without: [axes]}
      - {use: nlqn_adaptive, without: [heat]}
      - {use: nlqn_adaptive, without: [restarts]}
  # Restarts and larger samples come into play only in long runs.
  - problems:
      - {use: funnels, rotate: true, shift: true}
      - {use: waves, rotate: true, shift: true}
    solvers: *ablations
    budget: 100_000
