"""Rotation and shift, which take away any gain from the axes or the origin."""

from problems.base import Array, Function


def moved(function: Function, pivot: Array, destination: Array, rotation: Array | None) -> Function:
    """Return x ↦ f(pivot + R (x − destination)): f turned about `pivot`, then carried over."""

    def inner(x: Array) -> Array:
        offset = x - destination
        return pivot + (offset if rotation is None else offset @ rotation.T)

    def gradient(x: Array) -> Array:
        slope = function.gradient(inner(x))
        return slope if rotation is None else slope @ rotation

    minimizer = None
    if function.minimizer is not None:
        offset = function.minimizer - pivot
        minimizer = destination + (offset if rotation is None else offset @ rotation)
    return Function(lambda x: function.value(inner(x)), gradient, function.minimum, minimizer)
