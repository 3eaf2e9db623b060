"""How one command shows its results. Like Matplotlib's style, it holds for a block of code."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Presentation:
    labels: dict[str, str] = field(default_factory=dict)  # The user's texts for names.
    has_notes: bool = True
    names_seen: set[str] = field(default_factory=set)
    # The curves that have taken a spare colour, so that each keeps it in all pictures.
    spare_colours: dict[Any, int] = field(default_factory=dict)


_current: ContextVar[Presentation | None] = ContextVar("presentation", default=None)


@contextmanager
def presented(presentation: Presentation) -> Iterator[None]:
    token = _current.set(presentation)
    try:
        yield
    finally:
        _current.reset(token)


def current() -> Presentation:
    return _current.get() or Presentation()


def shown_name(name: str) -> str:
    """Return the user's text for a solver's or a problem's name, or else that name."""
    (presentation := current()).names_seen.add(name)
    return presentation.labels.get(name, name)
