"""COCO's 24 noiseless BBOB functions (Hansen, Finck, Ros and Auger), from the package bbobax.

bbobax draws its own instances. It also shifts the optima of f9 and f19 through the box, where COCO
keeps them near the origin. So a solver that begins at the centre has an easier time in COCO.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from problems.base import Array, Function
from problems.public.compiled import compiled
from problems.public.packages import jax_in_double_precision, require

COUNT = 24


def describe(number: Any, dim: int | None) -> dict[str, Any]:
    require("bbobax", "problem=bbob")
    if number not in range(1, COUNT + 1):
        raise ValueError(f"problem.number must be 1 to {COUNT} for bbob, not {number!r}")
    if dim is not None and dim < 2:
        raise ValueError(f"bbob needs at least 2 dimensions, not {dim}")
    return {"minimum": 0.0}


def build(number: int, dim: int, seed: int) -> Function:
    """The seed draws the instance: the minimum's place and the rotations. Its value is 0."""
    jax = jax_in_double_precision()
    problem, value, gradient = _compiled(number, dim)
    instance = problem.sample(jax.random.key(seed))
    leaves = instance.x_opt, instance.r, instance.q, jax.random.key_data(instance.key)
    # A root or a logarithm has no derivative at 0, where 0 is a subgradient.
    return Function(
        lambda x: value(x, *leaves),
        lambda x: np.where(np.isnan(slope := gradient(x, *leaves)), 0.0, slope),
        0.0,
        np.array(instance.x_opt),
    )


@cache
def _compiled(number: int, dim: int) -> tuple[Any, Callable[..., Array], Callable[..., Array]]:
    jax = jax_in_double_precision()
    import bbobax

    problem = list(bbobax.BBOB_PROBLEMS.values())[number - 1](num_dims=dim)
    template = problem.sample(jax.random.key(0))

    def value(x: Any, x_opt: Any, r: Any, q: Any, key: Any) -> Any:
        key = jax.random.wrap_key_data(key)
        return problem.evaluate(key, x, template.replace(x_opt=x_opt, r=r, q=q, key=key)).fitness

    return problem, compiled(value), compiled(jax.grad(value))
