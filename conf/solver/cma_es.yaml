method: cma
restarts: 0
popsize: null  # The package's default
sigma_factor: 1.0  # The first step size, in units of sigma0
