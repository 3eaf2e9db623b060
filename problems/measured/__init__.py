"""Models of noisy measurements, in their own units and boxes. The seed draws the data."""

import zlib
from typing import Any

import numpy as np

from problems.base import Array, Function, sum_of_squares
from problems.measured import decades, models
from problems.measured.models import Model

FAMILIES, HELD_OUT = models.FAMILIES | decades.FAMILIES, models.HELD_OUT | decades.HELD_OUT
GROUPS = dict.fromkeys(FAMILIES, "") | dict.fromkeys(HELD_OUT, " (held out)")
MOST_VARIABLES = 200
INNER = 0.05  # The truth keeps this share of each side away from the bounds.
NOISE = 0.05  # Of the signal's standard deviation.
# Where parameters are known by their decades:
RELATIVE_NOISE = 0.01  # Of each point. A slow drift, which the model lacks, is as large.
TRUTH_DECADES, GUESS_DECADES = 0.5, 2.0  # The most from the typical value, and from the truth.


def describe(which: Any, dim: int | None) -> dict[str, Any]:
    if which not in GROUPS:
        raise ValueError(f"problem.which must be one of {', '.join(GROUPS)}; not {which!r}")
    if dim is None or not 1 <= dim <= MOST_VARIABLES:
        raise ValueError(f"problem.dim must be 1 to {MOST_VARIABLES} for {which}, not {dim}")
    try:
        model = _model(which, dim)
    except ValueError as error:
        raise ValueError(f"{which} {error}") from None
    group = which.partition("/")[0] + GROUPS[which]
    facts = {"minimum": 1.0, "group": group, "bounds": model.box}
    if model.typical is None:
        return facts
    is_open = np.isinf(model.box)[:, 1]
    box = np.outer([10**-GUESS_DECADES, 10**GUESS_DECADES], model.typical)
    guess = np.where(is_open, model.typical, 0.7)
    return facts | {"x0": guess.tolist(), "box": np.where(is_open, box, [[0], [1]]).T.tolist()}


def build(which: str, dim: int, seed: int) -> Function:
    """The noise is orthogonal to the model's tangents, so the truth is a stationary point.

    The residuals are in units of the noise's length, so their sum of squares is 1 there.
    """
    model, rng = _model(which, dim), np.random.default_rng([zlib.crc32(which.encode()), dim, seed])
    if model.typical is not None:
        return _poorly_guessed(model, model.typical, rng)
    low, high = np.array(model.box).T
    truth = low + (high - low) * rng.uniform(INNER, 1 - INNER, dim)
    signal = model.predict(truth)
    return _fit(model, truth, NOISE * signal.std() * rng.standard_normal(len(signal)))


def _poorly_guessed(model: Model, typical: Array, rng: np.random.Generator) -> Function:
    """The guess is the same numbers for every seed, so the seed draws the parameters' units."""
    reach = np.outer([TRUTH_DECADES, GUESS_DECADES], np.isinf(model.box)[:, 1])
    change, error = 10 ** rng.uniform(-reach, reach)
    signal = model.predict(typical * change)
    relative = Model(lambda x: model.predict(x * change / error) / signal, model.box)
    drift = np.sin(np.linspace(0, 20, len(signal)) + rng.uniform(0, 2 * np.pi))
    noise = RELATIVE_NOISE * (rng.standard_normal(len(signal)) + drift)
    return _fit(relative, typical * error, noise)


def _fit(model: Model, truth: Array, noise: Array) -> Function:
    tangents = np.linalg.qr(model.jacobian(truth))[0]
    noise = noise - tangents @ (noise @ tangents)
    data, unit = model.predict(truth) + noise, np.linalg.norm(noise)
    return sum_of_squares(
        lambda x: (model.predict(x) - data) / unit, lambda x: model.jacobian(x) / unit, 1.0, truth
    )


def _model(which: str, dim: int) -> Model:
    return (FAMILIES | HELD_OUT)[which](dim)
