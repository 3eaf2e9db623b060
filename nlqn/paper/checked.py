"""Calls of Algorithm 1's parts. A part may be the user's, so it gets copies and is checked."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from nlqn.core.arguments import real_array
from nlqn.core.space import Array

Part = Callable[..., Any]


def sample(sampler: Part, rng: np.random.Generator, n: int, k: int) -> Array:
    """Return the zⱼ as columns."""
    return _shaped("sampler", "its columns", sampler(rng, n, k), (n, k))


def fit(
    model: Part, f: Part, x: Array, offsets: Array, gradients: Array
) -> tuple[Array, Array] | None:
    """Return H and b from the finite rows, or None if they give no finite model."""
    if not math.isfinite(offsets.sum() + gradients.sum()):
        if not (usable := np.isfinite(offsets + gradients).all(axis=1)).any():
            return None
        offsets, gradients = offsets[usable], gradients[usable]
    returned = model(f, x.copy(), offsets.T, gradients.copy().T)
    if not (isinstance(returned, tuple | list) and len(returned) == 2):
        raise ValueError(f"model must return the pair (H, b), not {type(returned).__name__}")
    hessian = _shaped("model", "H", returned[0], (len(x), len(x)))
    slope = _shaped("model", "b", returned[1], x.shape)
    if not math.isfinite(hessian.sum() + slope.sum()):
        return None
    return (hessian + hessian.T) / 2, slope  # Only the symmetric part of H counts in a quadratic.


def search(linesearch: Part, f: Part, dx: Array, minus_b: Array, x: Array) -> Array:
    return _shaped("linesearch", "its point", linesearch(f, dx.copy(), minus_b, x.copy()), x.shape)


def _shaped(part: str, name: str, returned: Any, shape: tuple[int, ...]) -> Array:
    if (array := real_array(f"{part}'s result", returned)).shape != shape:
        raise ValueError(f"{part} must return shape {shape} for {name}, not {array.shape}")
    return array
