# The paper's explanations of its results on Levy and Salomon, each with the named cause taken away
seeds: 10
grids:
  - problems: [levy]
    solvers:
      - {use: nlqn, name: wide_search}
      - {use: nlqn, name: unit_steps, steps: 0}
      - {use: nlqn, name: narrow_search, step_factor: 1.01}  # 42 points, within 10% of those
  # These runs may go on to a finer gap than those of Figure 2.
  - problems: [{use: salomon, gap: 1e-12}]
    solvers:
      - {use: nlqn, name: coarse_scaling}
      - {use: nlqn, name: fine_scaling, shrink: 0.9090909090909091}  # 10/11, as for SIAM
      - {use: nlqn, name: low_threshold, tol: 1e-10}
  # Without its slope, Salomon has no kink, but each ring around it is a minimum too.
  # So bounds keep both functions to the last basin.
  - problems:
      - {use: salomon, name: kink, gap: 1e-12, bounds: [-0.005, 0.005]}
      - {use: salomon, name: no_kink, gap: 1e-12, bounds: [-0.005, 0.005], slope: 0}
    solvers: [nlqn]
    seeds: [10, 11, 12, 13, 14, 15, 16, 17, 18, 19]
    budget: 20_000
