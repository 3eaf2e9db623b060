function: lennard_jones
dim: 39
box: [-1.5, 1.5]
sigma0: 1
gap: 1e-6  # The published minimum has six decimals.
