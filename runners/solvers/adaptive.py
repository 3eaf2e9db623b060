"""The adaptive variant."""

from functools import partial

from runners.solvers.library import minimize

solve = partial(minimize, variant="adaptive")
