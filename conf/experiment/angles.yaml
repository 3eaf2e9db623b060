# The paper's first experiment. It takes problem=..., and solver.k, sampler, model and options.
kind: angles
dim: 20  # Unless a problem is named, which brings its own
k: 1.5n  # Where solver.k is null
draws: 100
seed: 0
scales: [1e-2, 1e-1, 1, 10, 100, 1000]  # Of both sigma0 and U
