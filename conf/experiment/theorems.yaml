# Monte Carlo checks of the consistency and residual-bound theorems
kind: theorems
dim: 5
waves: 8
models: 20
samples: 2000
seed: 0
sigmas: [1e-2, 1e-1, 1, 10, 100, 1000]
hessian_error: 0.1  # The rival quadratic's Hessian is this fraction too large
