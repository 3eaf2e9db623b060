"""Rotation and shift, which take away any gain from the axes or the origin, and noise."""

import numpy as np

from problems.base import Array, Function, sum_of_squares


def moved(function: Function, pivot: Array, destination: Array, rotation: Array | None) -> Function:
    """Return x ↦ f(pivot + R (x − destination)): f turned about `pivot`, then carried over."""

    def inner(x: Array) -> Array:
        offset = x - destination
        return pivot + (offset if rotation is None else offset @ rotation.T)

    def turned(slopes: Array) -> Array:
        return slopes if rotation is None else slopes @ rotation

    minimizer = None
    if function.minimizer is not None:
        offset = function.minimizer - pivot
        minimizer = destination + (offset if rotation is None else offset @ rotation)
    if (residuals := function.residuals) and (jacobian := function.jacobian):
        return sum_of_squares(
            lambda x: residuals(inner(x)),
            lambda x: turned(jacobian(inner(x))),
            function.minimum,
            minimizer,
        )
    return Function(
        lambda x: function.value(inner(x)),
        lambda x: turned(function.gradient(inner(x))),
        function.minimum,
        minimizer,
    )


def noisy(
    function: Function, of_value: float, of_gradient: float, rng: np.random.Generator
) -> Function:
    """Add normal noise with these standard deviations, anew for each call and each component."""
    return Function(
        lambda x: function.value(x) + of_value * rng.standard_normal(x.shape[:-1]),
        lambda x: function.gradient(x) + of_gradient * rng.standard_normal(x.shape),
        function.minimum,
        function.minimizer,
        function.constraints,
    )
