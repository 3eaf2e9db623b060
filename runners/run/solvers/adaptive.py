"""The adaptive variant."""

from functools import partial

from runners.run.solvers.library import minimize

solve = partial(minimize, variant="adaptive")
