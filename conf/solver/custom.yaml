method: custom
file: ???  # A Python file
fun: ???  # The name of solve(fun, x0, jac=None, bounds=None, **options) in it
options: {}  # Add one as +solver.options.NAME=VALUE
