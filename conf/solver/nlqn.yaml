# Algorithm 1 of the paper
method: paper
k: ${problem.advice.k}
shrink: ${problem.advice.shrink}
keep_current: true  # false: the line search as printed, which must move
trust_region: true  # false: solve the linear system even if the model is indefinite
sampler: null  # FILE.py:NAME of sampler(rng, n, k). null: the paper's.
linesearch: null  # FILE.py:NAME of linesearch(f, dx, minus_b, x)
scaling: null  # FILE.py:NAME of scaling(sigma0, sigma, step)
