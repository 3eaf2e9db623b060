dim: ???
file: ???  # A Python file
fun: null  # The name of f(x) in it
residuals: null  # In place of fun: the name of r(x), whose sum of squares is f
jac: ???  # The name of f's gradient or r's Jacobian, or true if fun returns (value, gradient)
minimum: null  # null: gaps are to the best value found
minimizer: null  # Where it is: a list, or one number for all variables. For angles and distances.
data: []  # Files that it reads. An edit to one makes its runs new.
constraints: null  # The name of a list of SciPy's constraints in the file
options: {}  # Keywords for fun and jac. Add one as +problem.options.NAME=VALUE
budget: 10_000
