"""The options of `variant="adaptive"`."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

MOVES = ("trend", "hops", "coordinate_search", "starts")
PARTS = (*MOVES, "evolution", "values", "growth", "pooling", "scan", "screening", "returns")
LARGEST_BATCH = 10_000  # A limit of size, since each descent of a batch is held in memory.


@dataclass
class Adaptive:
    """The adaptive search's own options, which docs/api.md explains."""

    k: int | None = None
    tol: float | None = None
    repeats: int | None = None
    batch_size: int = 1
    lockstep: bool = True
    without: Collection[str] = ()
    hop: Callable[..., Any] | None = None

    def check(self, n: int) -> None:
        """Refuse bad options before the first evaluation."""
        is_list = isinstance(given := self.without, list | tuple | set | frozenset)
        if not (is_list and all(part in PARTS for part in given)):
            raise ValueError(f"without must be a list of {', '.join(PARTS)}, not {given!r}")
        if all(name in given for name in MOVES):
            raise ValueError(f"without={given!r} leaves no move: keep one of {', '.join(MOVES)}")
        if self.batch_size > LARGEST_BATCH:
            raise ValueError(f"batch_size is limited to {LARGEST_BATCH:,}, not {self.batch_size:,}")
