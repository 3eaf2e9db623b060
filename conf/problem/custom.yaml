dim: ???
file: ???  # A Python file
fun: ???  # The name of f(x) in it
jac: ???  # The name of its gradient, or true if fun returns (value, gradient)
minimum: null  # null: gaps are to the best value found
budget: 10_000
