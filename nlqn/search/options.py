"""The options of `variant="adaptive"`."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

MOVES = ("trend", "hops", "redraws", "starts")
PARTS = (*MOVES, "values", "growth", "pooling", "scan", "screening")
# Released programs may name these. Only `repeats` brings restarts back.
FORMER_MOVES = ("axes", "evolution", "blends")
FORMER_PARTS = (*FORMER_MOVES, "doubling", "shape", "carry", "heat", "glide", "restarts")


@dataclass
class Adaptive:
    k: int | None = None
    tol: float | None = None
    repeats: int | None = None
    batch_size: int = 1
    without: Collection[str] = ()
    hop: Callable[..., Any] | None = None

    def check(self, n: int) -> None:
        """Refuse bad options before the first evaluation."""
        is_list = isinstance(self.without, list | tuple | set | frozenset)
        if not (is_list and all(part in PARTS + FORMER_PARTS for part in self.without)):
            raise ValueError(f"without must be a list of {', '.join(PARTS)}, not {self.without!r}")
        if all(name in self.without for name in MOVES + FORMER_MOVES):
            raise ValueError(f"without={self.without!r} leaves no move")
        if self.repeats and "restarts" in self.without:
            raise ValueError("repeats counts restarts, so it cannot go with without=['restarts']")

    @property
    def moves(self) -> list[str]:
        """Where only former moves are left, starts stand in for them."""
        return [name for name in MOVES if name not in self.without] or ["starts"]
