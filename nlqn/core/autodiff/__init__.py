"""Derivatives from JAX or PyTorch. Neither is imported before it is asked for."""

from nlqn.core.autodiff.jax_calls import Jax
from nlqn.core.autodiff.torch_calls import Torch

FRAMEWORKS: dict[str, type[Jax] | type[Torch]] = {"jax": Jax, "torch": Torch}
