# SciPy's, restarted. For problems with residuals
method: least_squares
local: trf  # or dogbox
scale: jac  # or box
ftol: 1e-5
max_nfev: 100  # For each start
