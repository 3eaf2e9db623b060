"""A look inside one run, for `nlqn inspect`. An observer is told things, and changes nothing."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from nlqn.core.space import Array, Space


class Sample(NamedTuple):
    """Lines 1 to 3 of an iteration of Algorithm 1, in the coordinates of `space`."""

    space: Space
    x: Array
    sigma: float
    points: Array  # As rows, like the gradients.
    gradients: Array
    model: tuple[Array, Array] | None  # H and b, unless they are not finite.
    newton: Array | None


class Observer:
    """The events of a run. This base class ignores them, and serves when nobody is watching."""

    def sampled(self, sample: Sample) -> None:
        """Algorithm 1 is about to search along its two directions."""

    def stepped(self, x: Array, value: float) -> None:
        """Algorithm 1 has chosen its next point."""

    def turn_begins(self, move: str) -> None:
        """The adaptive search gives a turn to this move, which may first evaluate samples."""

    def descent_begins(self, value: float) -> None:
        """A descent begins at this value, which is NaN if it is not known yet."""

    def descent_ends(self, value: float) -> None:
        """The descent has ended at this value, which is inf if its end is not feasible."""


_waiting: ContextVar[Observer | None] = ContextVar("observer", default=None)


@contextmanager
def observing(observer: Observer) -> Iterator[None]:
    token = _waiting.set(observer)
    try:
        yield
    finally:
        _waiting.reset(token)


def take_observer() -> Observer:
    """Hand the observer to one run only, since the user's function may start runs of its own."""
    observer = _waiting.get()
    _waiting.set(None)
    return observer or Observer()
