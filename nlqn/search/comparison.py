"""How a kind of run compares the ends of two descents."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

from nlqn.core.space import Array
from nlqn.search.descent import ROUNDING_FLOOR, Descent
from nlqn.search.scales import Scales


@dataclass
class Minimum:
    """A local minimum, and how often it has been reached."""

    x: Array
    value: float
    hits: int = 1
    noise_level: float = 0.0  # Of its value.
    is_many: bool = False  # Whether it stands for all minima of its value.


class Verdict(NamedTuple):
    """What follows from one more end."""

    incumbent: Descent | None
    level: float  # The value that later ends must beat.
    has_improved: bool  # By more than rounding or noise.
    finished: Descent | None  # The one to list, if it is a minimum.


class Comparison(ABC):
    """It says which end is lower, whether one has converged, and when two minima are one."""

    typical_decrease = 0.0  # Of a descent, where that is known.

    @property
    @abstractmethod
    def tolerance(self) -> float:
        """Values that differ by less are the same, however near to 0 they are."""

    @abstractmethod
    def judge(self, end: Any, incumbent: Any, level: float, is_new: bool) -> Verdict:
        """An end that is not new has been judged before, and has gone on since."""

    @abstractmethod
    def has_converged(self, end: Any) -> bool: ...

    @abstractmethod
    def is_repeat(self, new: Minimum, known: Minimum, scales: Array) -> bool: ...

    def note(self, end: Any, verdict: Verdict, scales: Scales) -> None:  # noqa: B027
        """Hear that the archive has taken an end."""

    def is_lower(self, value: float, other: float) -> bool:
        is_same = math.isclose(value, other, rel_tol=ROUNDING_FLOOR, abs_tol=self.tolerance)
        return value < other and not is_same
