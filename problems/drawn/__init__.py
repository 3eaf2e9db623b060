"""Cheap families on [−5, 5]ⁿ with known minima, of which the seed draws an instance.

The group `bbob` has BBOB's kinds of function, and not COCO's very ones. Its f24 is neither rotated
nor conditioned. The dimensions in `breadth` are small enough that most runs can be solved.
"""

import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from problems.base import Function
from problems.drawn import bbob, classics, fits, geometry, smooth, trends
from problems.drawn.parts import REACH, Confined, Family

GROUPS = {
    "classics": classics,
    "bbob": bbob,
    "trends": trends,
    "fits": fits,
    "geometry": geometry,
    "smooth": smooth,
}
FAMILIES: dict[str, tuple[str, Family]] = {
    f"{group}/{name}": (group + suffix, family)
    for group, module in GROUPS.items()
    for suffix, families in (("", module.FAMILIES), (" (held out)", module.HELD_OUT))
    for name, family in families.items()
}
MOST_VARIABLES = 1000  # Most instances hold dense matrices.


def describe(which: Any, dim: int | None) -> dict[str, Any]:
    if which not in FAMILIES:
        raise ValueError(f"problem.which must be one of {', '.join(FAMILIES)}; not {which!r}")
    if dim is None or not 2 <= dim <= MOST_VARIABLES:
        raise ValueError(f"problem.dim must be 2 to {MOST_VARIABLES:,} for {which}, not {dim}")
    try:
        instance = build(which, dim, 0)
    except ValueError as error:
        raise ValueError(f"{which} {error}") from None
    facts = {"minimum": instance.minimum, "group": FAMILIES[which][0]}
    return facts | ({"bounds": [-REACH, REACH]} if isinstance(instance, Confined) else {})


def build(which: str, dim: int, seed: int) -> Function:
    """Each family has a minimum of its own within ±100, so that no solver can count on 0."""
    key = zlib.crc32(which.encode())
    # With the seed alone, all problems would have their minima at one place.
    instance = FAMILIES[which][1](dim, np.random.default_rng([key, dim, seed]))
    lowest, level = instance.minimum, (key % 2001 - 1000) / 10
    return replace(instance, value=lambda x: instance.value(x) - lowest + level, minimum=level)
