"""What a move is, and what it may see of the search."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from nlqn.core.oracle import Oracle
from nlqn.core.requests import Steps
from nlqn.core.space import Array, Mask, Space
from nlqn.search.descent import Descent, Start


class View(NamedTuple):
    """The search at the beginning of a turn."""

    space: Space
    oracle: Oracle
    project: Callable[..., Array] | None  # Onto the constraints, if there are any.
    rng: np.random.Generator
    without: Collection[str]
    x: Array  # The incumbent, or x₀ while there is none.
    value: float
    scales: Array
    first_scales: Array
    are_scales_given: bool
    boxed: Mask  # Marks the variables whose bounds are a region to search.
    samples: int  # Evaluations to choose a start.
    is_lower: Callable[[float, float], bool]  # By more than rounding.


class Move(ABC):
    """It reads the view, may ask for values, and changes only itself."""

    is_independent = False  # Whether its starts are scattered, and so can confirm a minimum.
    is_serial = False  # Whether one turn must end before its next begins.
    is_promising = False  # Whether its next turn should come at once, and this one be free.
    staleness = 1  # The factor by which this turn is charged more than it spends.

    @abstractmethod
    def propose(self, view: View) -> Steps[Start | None]: ...

    def learn(self, view: View, start: Start, end: Descent) -> None:  # noqa: B027
        """Hear where the descent from its proposal has ended."""
