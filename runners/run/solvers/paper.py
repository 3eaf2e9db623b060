"""Algorithm 1 of the paper."""

from functools import partial

from runners.run.solvers.library import minimize

solve = partial(minimize, variant="paper")
