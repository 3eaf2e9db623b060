# The paper's three items of future work, beside the paper's algorithm at the same k
seeds: 15
budget: 30_000
grids:
  - problems: [levy, salomon, rcigar]
    solvers:
      - {use: nlqn, each: {k: [1n, 3n]}}
      - {use: nlqn, k: 3n, model: "values_in_model.py:with_values"}
      - {use: nlqn, k: 3n, scaling: "adaptive_scaling.py:Alternating"}
      - {use: nlqn, each: {k: [1n, 3n]}, model: "kept_samples.py:Memory"}
