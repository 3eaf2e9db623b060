dim: ???
file: ???  # A Python file
fun: ???  # The name of f(x) in it
jac: ???  # The name of its gradient, or true if fun returns (value, gradient)
minimum: null  # null: gaps are to the best value found
data: []  # Files that it reads. An edit to one makes its runs new.
constraints: null  # The name of a list of SciPy's constraints in the file
budget: 10_000
