"""Global optimization with gradients. `minimize` and `Optimizer` are the whole public interface."""

from nlqn.api import minimize
from nlqn.optimizer import Optimizer

__all__ = ["Optimizer", "minimize"]
