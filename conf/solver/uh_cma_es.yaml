# CMA-ES with uncertainty handling. For noisy problems
method: uh_cma
popsize: null  # The package's default
sigma_factor: 0.5  # The first step size, in units of sigma0
most_repeats: 30  # Draws behind one value
