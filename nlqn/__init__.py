"""Global optimization with gradients. `minimize` and `Optimizer` are the whole public interface."""

from nlqn.api.minimize import minimize
from nlqn.api.optimizer import Optimizer

__all__ = ["Optimizer", "minimize"]
