method: cma
restarts: 0
popsize: null  # The package's default
