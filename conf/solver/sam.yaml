# Sharpness-aware minimization over Adam
method: sam
rho: 0.5  # In units of sigma0
learning_rate: 0.01  # In units of sigma0
cycle: 2000  # Steps of one cosine schedule
