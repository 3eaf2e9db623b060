defaults:
  - schema
  - _self_
  - problem: rcigar
  - solver: nlqn
  - experiment: null
  - profile: full
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

seeds: null  # A count (5 means 0 to 4) or a list. null: the experiment's, or default_seeds.
default_seeds: 5
budget: null  # Values plus gradients for one run, as in 5000 or 1000n. null: the experiment's, or the problem's.
cost: null  # Of a gradient whose value is skipped: paper (1), adjoint (2) or differences (n). null: the experiment's, or paper.
results: results
jobs: -1  # Worker processes. -1: all cores.
evals_per_job: 1e7  # With a cluster launcher, runs are grouped up to this sum of budgets.

# For `nlqn report`, which also takes the keys of runs, to select them
baseline: null  # The label of the solver that the others are set against
compare: null  # A key. Runs that differ in it alone are paired, against its default or lowest value.
gap: null  # A run counts as solved this close to the minimum. null: its problem.gap.
style: null  # A Matplotlib style or a style file, or a list of them
format: null  # png, pdf, svg or a list. null: [png, pdf].
labels: null  # Other names to show for solvers and problems, as in {halton: "Halton points"}
notes: true  # false: no explanation under a figure, since your caption will give it
out: null  # Where figures and tables go. null: results.
published: null  # A folder that stands in for the paper's experiments where results has none

# What a problem has unless its own file says otherwise
problem:
  bounds: null  # One (low, high) pair, or one for each variable
  box: null  # x0 is uniform here. null: the bounds if they are finite, or default_box.
  default_box: [-10, 10]
  sigma0: null  # null: half the widest side of the box
  budget: 100_000
  gap: 1e-8  # A run is solved, and stops, this close to the minimum.
  rotate: false
  shift: false
  units: null  # 3 draws the units of the variables and of the value from 1e-3 to 1e3.
  noise: null  # The standard deviation of normal noise on each value
  gradient_noise: null  # The same for each component of a gradient. null: as on the values.
  group: null  # A row of the table `versus`. null: the problem's name.
  # Settings that a solver's own source chooses for each problem. nlqn_adaptive reads none.
  advice:
    k: null  # 3n
    shrink: 0.5
    hop_step: 0.5  # With the next line, SciPy's defaults for basinhopping
    hop_temperature: 1.0
    maxcor: 40  # The memory of L-BFGS-B inside a global method. SciPy's default is 10.

hydra:
  output_subdir: null
  run:
    dir: ${results}
  sweep:
    dir: ${results}/hydra/${now:%Y-%m-%d_%H-%M-%S_%f}
    subdir: ${hydra.job.num}
  job:
    chdir: false
  help:
    app_name: nlqn run
    header: "nlqn run [-m] [--config-dir DIR] [KEY=VALUE ...]: run solvers on problems"
    footer: "--hydra-help lists Hydra's own flags."
