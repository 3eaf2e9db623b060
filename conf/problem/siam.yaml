function: siam
dim: 2
box: [-100, 100]
sigma0: 1
budget: 30_000
gap: 1e-9
advice:
  k: 3
  shrink: 0.9090909090909091  # 10/11
