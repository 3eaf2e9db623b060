function: cec2006
number: ???  # 1 to 24. It decides the dimension and the bounds.
dim: null
budget: 5000
gap: 1e-4  # The competition's
