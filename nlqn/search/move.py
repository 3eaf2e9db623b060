"""What a move is, what it may see of the search, and how it picks among candidates."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from nlqn.core.oracle import Oracle
from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import Array, Mask, Space
from nlqn.search.descent import Descent, Start


class View(NamedTuple):
    """The search at the beginning of a turn."""

    space: Space
    oracle: Oracle
    project: Callable[..., Array] | None  # It moves a point onto the constraints, if there are any.
    rng: np.random.Generator
    without: Collection[str]
    x: Array  # The incumbent, or x₀ while there is none.
    value: float
    scales: Array
    first_scales: Array
    are_scales_given: bool
    boxed: Mask  # Marks the variables whose bounds are a region to search.
    by_factors: Mask  # Marks those whose order of magnitude is unknown.
    samples: int  # Evaluations to choose a start.
    is_lower: Callable[[float, float], bool]  # It compares two values, allowing for rounding.


class Move(ABC):
    """It proposes where a descent starts. It may ask for values, and changes only itself."""

    is_independent = False  # Whether its starts are scattered, and so can confirm a minimum.
    is_serial = False  # Whether one turn must end before its next begins.
    is_promising = False  # Whether its next turn should come at once, and this one not be charged.
    staleness = 1  # The factor by which this turn is charged more than it spends.

    def is_idle(self) -> bool:
        """Say whether it has nothing to offer for now."""
        return False

    @abstractmethod
    def propose(self, view: View) -> Steps[Start | None]: ...

    def learn(self, view: View, start: Start, end: Descent) -> None:  # noqa: B027
        """Learn where the descent from its proposal has ended."""


def sample_count(view: View) -> int:
    """Return how many candidates to screen. Under constraints, each would need a projection."""
    if view.project or "screening" in view.without:
        return 1
    return view.samples // view.oracle.value_cost


def lowest_of(points: Array, length: float) -> Steps[Start]:
    """Return the lowest candidate as a start. A lone one is not evaluated."""
    if len(points) == 1:
        return Start(points[0], length)
    return start_at(points, *(yield points, VALUE), length)


def start_at(points: Array, values: Array, gradients: Array | None, length: float) -> Start:
    """Return the lowest point, with all that has been paid for there."""
    row = values.argmin()
    gradient = None if gradients is None else gradients[row].copy()
    return Start(points[row].copy(), length, float(values[row]), gradient)
