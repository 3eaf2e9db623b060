# Algorithm 1 of the paper
method: paper
k: ${problem.advice.k}
shrink: ${problem.advice.shrink}
keep_current: true  # false: the line search as printed, which must move
trust_region: true  # false: solve the linear system even if the model is indefinite
