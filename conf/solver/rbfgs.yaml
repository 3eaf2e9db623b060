method: rbfgs
gtol: 1e-4
