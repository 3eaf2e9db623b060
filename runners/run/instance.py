"""From a problem's config and a seed to the function and the start that every solver gets."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np

from problems.base import Array, Curve, Function, random_rotation
from problems.catalog import FUNCTIONS, constants
from problems.transforms import moved
from runners.run import sets
from runners.run.user_code import load_function

SHIFT_SHARE = 0.5  # A shifted minimum lies in this central share of each side of the start box.


class Stream(IntEnum):
    START = 0
    ROTATION = 1
    SHIFT = 2
    SOLVER = 3
    GLOBAL_STATE = 4
    UNITS = 5
    NOISE = 6


def stream(seed: int, purpose: Stream) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int(purpose),)))


@dataclass(frozen=True)
class Start:
    """All that a solver is told of the problem. `box` and `bounds` have the rows low and high."""

    x0: Array
    stated_sigma0: float | None  # None where the problem has a start in its own units.
    box: Array
    bounds: Array | None
    budget: int
    is_noisy: bool = False
    curve: Curve | None = None

    @property
    def sigma0(self) -> float:
        return self.stated_sigma0 or float((self.box[1] - self.box[0]).max() / 2)

    def finite_box(self) -> Array:
        """Return the bounds, with the start box's sides where there are none."""
        if self.bounds is None:
            return self.box
        return np.where(np.isfinite(self.bounds), self.bounds, self.box)

    def inside(self, points: Array) -> Array:
        return points if self.bounds is None else np.clip(points, self.bounds[0], self.bounds[1])

    def bound_pairs(self) -> list[tuple[float, float]] | None:
        return None if self.bounds is None else [(low, high) for low, high in self.bounds.T]


def limits(pairs: Any, dim: int) -> Array:
    """Return the rows low and high for one pair or for `dim` pairs. None is no limit."""
    given = np.broadcast_to(np.array(pairs, dtype=float), (dim, 2)).T
    return np.where(np.isnan(given), [[-np.inf], [np.inf]], given)


def plain_function(problem: dict[str, Any], seed: int = 0) -> Function:
    name = problem["function"]
    if name == "custom":
        known = np.full(problem["dim"], problem["minimizer"]) if "minimizer" in problem else None
        return replace(load_function(problem), minimizer=known)
    if name in sets.SELECTORS:
        choice = problem[sets.SELECTORS[name]]
        return sets.adapter(name).build(choice, problem["dim"], seed)
    return FUNCTIONS[name](problem["dim"], **{key: problem[key] for key in constants(name)})


def build_function(problem: dict[str, Any], seed: int) -> Function:
    function = plain_function(problem, seed)
    if not (problem["rotate"] or problem["shift"]):
        return function
    low, high = limits(problem["box"], problem["dim"])
    centre, reach = (low + high) / 2, SHIFT_SHARE * (high - low) / 2
    destination = pivot = centre if function.minimizer is None else function.minimizer
    rotation = None
    if problem["shift"]:
        destination = stream(seed, Stream.SHIFT).uniform(centre - reach, centre + reach)
    if problem["rotate"]:
        rotation = random_rotation(problem["dim"], stream(seed, Stream.ROTATION))
    return moved(function, pivot, destination, rotation)


def build_start(problem: dict[str, Any], budget: int, seed: int) -> Start:
    box = limits(problem["box"], problem["dim"])
    bounds = None if problem["bounds"] is None else limits(problem["bounds"], problem["dim"])
    x0 = stream(seed, Stream.START).uniform(box[0], box[1])
    x0 = np.array(problem.get("x0", x0), dtype=float)
    return Start(x0, problem["sigma0"], box, bounds, budget, "noise" in problem)
