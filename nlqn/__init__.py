"""Global optimization with gradients. `minimize` is the whole public interface."""

from nlqn.api import minimize

__all__ = ["minimize"]
