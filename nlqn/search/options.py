"""The options of `variant="adaptive"`."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

MOVES = ("trend", "hops", "coordinate_search", "starts")
PARTS = (*MOVES, "evolution", "values", "growth", "pooling", "scan", "screening", "race", "returns")
# Released programs may name these. Only `repeats` brings restarts back.
FORMER_NAMES = {"redraws": "coordinate_search"}
FORMER_MOVES = ("axes", "blends")
FORMER_PARTS = (*FORMER_MOVES, "doubling", "shape", "carry", "heat", "glide", "restarts")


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
        given, known = self.without, (*PARTS, *FORMER_PARTS, *FORMER_NAMES)
        is_list = isinstance(given, list | tuple | set | frozenset)
        if not (is_list and all(part in known for part in given)):
            raise ValueError(f"without must be a list of {', '.join(PARTS)}, not {given!r}")
        self.without = [FORMER_NAMES.get(part, part) for part in given]
        if all(name in self.without for name in (*MOVES, "evolution", *FORMER_MOVES)):
            raise ValueError(f"without={given!r} leaves no move")
        if self.repeats and "restarts" in self.without:
            raise ValueError("repeats counts restarts, so it cannot go with without=['restarts']")

    @property
    def moves(self) -> list[str]:
        """Where only former moves or the evolution are left, starts stand in for them."""
        return [name for name in MOVES if name not in self.without] or ["starts"]
