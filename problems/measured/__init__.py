"""Models of noisy measurements, in their own units and boxes. The seed draws the data."""

import zlib
from typing import Any

import numpy as np

from problems.base import Function, sum_of_squares
from problems.measured.models import FAMILIES, HELD_OUT, Model

GROUPS = dict.fromkeys(FAMILIES, "") | dict.fromkeys(HELD_OUT, " (held out)")
MOST_VARIABLES = 200
INNER = 0.05  # The truth keeps this share of each side away from the bounds.
NOISE = 0.05  # Of the signal's standard deviation.


def describe(which: Any, dim: int | None) -> dict[str, Any]:
    if which not in GROUPS:
        raise ValueError(f"problem.which must be one of {', '.join(GROUPS)}; not {which!r}")
    if dim is None or not 1 <= dim <= MOST_VARIABLES:
        raise ValueError(f"problem.dim must be 1 to {MOST_VARIABLES} for {which}, not {dim}")
    try:
        box = _model(which, dim).box
    except ValueError as error:
        raise ValueError(f"{which} {error}") from None
    group = which.partition("/")[0] + GROUPS[which]
    return {"minimum": 1.0, "group": group, "bounds": box}


def build(which: str, dim: int, seed: int) -> Function:
    """The noise is orthogonal to the model's tangents, so the truth is a stationary point.

    The residuals are in units of the noise's length, so their sum of squares is 1 there.
    """
    model, rng = _model(which, dim), np.random.default_rng([zlib.crc32(which.encode()), dim, seed])
    low, high = np.array(model.box).T
    truth = low + (high - low) * rng.uniform(INNER, 1 - INNER, dim)

    signal, tangents = model.predict(truth), np.linalg.qr(model.jacobian(truth))[0]
    noise = NOISE * signal.std() * rng.standard_normal(len(signal))
    noise -= tangents @ (noise @ tangents)
    data, unit = signal + noise, np.linalg.norm(noise)
    return sum_of_squares(
        lambda x: (model.predict(x) - data) / unit, lambda x: model.jacobian(x) / unit, 1.0, truth
    )


def _model(which: str, dim: int) -> Model:
    return (FAMILIES | HELD_OUT)[which](dim)
