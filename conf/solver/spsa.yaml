# Simultaneous perturbation stochastic approximation. For noisy problems; values only
method: spsa
first_step: 0.1  # Of each variable, in units of sigma0. No later step is longer.
perturbation: 0.1  # At first, in units of sigma0
tail: 0.3  # The share of the steps that is averaged
