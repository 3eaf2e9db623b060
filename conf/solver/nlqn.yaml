# Algorithm 1 of the paper
method: paper
k: ${problem.advice.k}
trust_region: true  # false: solve the linear system even if the model is indefinite

# The paper's line search tries the lengths step_factor^i for |i| <= steps.
step_factor: 1.2
steps: 10
keep_current: true  # false: the line search as printed, which must move

# The paper's scaling
shrink: ${problem.advice.shrink}
tol: 1e-4  # A shorter step counts as none, and a smaller sigma begins again from sigma0.

# Your own parts, each as FILE.py:NAME. null: the paper's.
sampler: null  # sampler(rng, n, k)
model: null  # model(f, x, offsets, gradients)
linesearch: null  # linesearch(f, dx, minus_b, x)
scaling: null  # scaling(sigma0, sigma, step)
options: {}  # Keywords for those parts. Add one as +solver.options.NAME=VALUE
