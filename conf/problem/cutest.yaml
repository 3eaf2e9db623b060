function: cutest
which: ???  # Such as MISRA1ALS. It decides the dimension, the start and the bounds.
dim: null
budget: 10_000
gap: 1e-6
