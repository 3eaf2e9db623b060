# SciPy's, then a local fit, and again. For problems with residuals
method: differential_evolution
popsize: 2  # For each variable
generations: 5
local: trf
scale: jac
ftol: 1e-5
max_nfev: 100
