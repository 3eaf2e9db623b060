"""Global optimization with gradients. The names here are the whole public interface."""

from nlqn import paper as paper
from nlqn.api.curve_fit import curve_fit
from nlqn.api.least_squares import least_squares
from nlqn.api.minimize import minimize
from nlqn.api.optimizer import Optimizer

__all__ = ["Optimizer", "curve_fit", "least_squares", "minimize"]
