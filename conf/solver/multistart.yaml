# BFGS; L-BFGS-B with bounds; SLSQP with constraints
method: multistart
maxcor: 40  # The memory of L-BFGS-B
ftol: 1e-12
gtol: 1e-6
