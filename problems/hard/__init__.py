"""Problems on [−5, 5]ⁿ that solvers seldom finish. Each is one instance, whatever the seed."""

import zlib
from functools import cache
from typing import Any

import numpy as np

from problems.base import Function
from problems.drawn.parts import REACH, Confined, Family
from problems.hard import clusters, rugged
from problems.public.packages import require

MOST_VARIABLES = 300
LANDSCAPES = {"clusters": clusters.FAMILIES, "rugged": rugged.FAMILIES}


def describe(which: Any, dim: int | None) -> dict[str, Any]:
    group, _ = _family(which)
    if dim is None or not 2 <= dim <= MOST_VARIABLES:
        raise ValueError(f"problem.dim must be 2 to {MOST_VARIABLES} for {which}, not {dim}")
    try:
        instance = build(which, dim, 0)
    except ValueError as error:
        raise ValueError(f"{which} {error}") from None
    facts = {"minimum": instance.minimum, "group": group}
    return facts | ({"bounds": [-REACH, REACH]} if isinstance(instance, Confined) else {})


def build(which: str, dim: int, seed: int) -> Function:
    return _instance(which, dim)


@cache  # Compiling a simulation takes as long as thousands of its calls.
def _instance(which: str, dim: int) -> Function:
    return _family(which)[1](dim, np.random.default_rng([zlib.crc32(which.encode()), dim]))


def _family(which: Any) -> tuple[str, Family]:
    field, _, name = str(which).partition("/")
    if name in LANDSCAPES.get(field, ()):
        return field, LANDSCAPES[field][name]
    require("jax", "problem=hard, but for clusters/ and rugged/,")
    from problems.hard.simulations import FIELDS

    if name in FIELDS.get(field, ()):
        return "simulations", FIELDS[field][name]
    known = [f"{key}/{name}" for key, names in (FIELDS | LANDSCAPES).items() for name in names]
    raise ValueError(f"problem.which must be one of {', '.join(known)}; not {which!r}")
