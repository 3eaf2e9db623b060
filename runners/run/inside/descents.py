"""Each descent of the adaptive search, with the move that has proposed it."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from nlqn.core.observer import Observer
from problems.base import Array
from runners.run.counter import Counter

# The probes of the scales, the checks of the gradient and the last polish belong to no move.
BETWEEN_TURNS = "other"


class Descents(Observer):
    """Records the descents. It wraps the counter's function, to see each value on their way."""

    def __init__(self, counter: Counter, unit: float) -> None:
        """`unit` turns a value that the search sees into the problem's own."""
        self._counter, self._unit, self._move = counter, unit, BETWEEN_TURNS
        self._descent: dict[str, Any] | None = None  # The row of the one under way.
        self._best_before = math.inf  # The run's best value when that descent began.
        self._lowest = math.inf  # The lowest value of that descent so far.
        self.rows: list[dict[str, Any]] = []
        self.points: list[dict[str, Any]] = []  # Each value, with its descent's number or else 0.
        function = counter.function

        def value(x: Array) -> Any:
            self._note(x, values := function.value(x))
            return values

        def residuals(x: Array) -> Array:
            assert function.residuals is not None
            found = function.residuals(x)
            self._note(x, found @ found)
            return found

        counter.function = replace(function, value=value, residuals=residuals)

    def turn_begins(self, move: str) -> None:
        self._move = re.sub("(?<=.)(?=[A-Z])", "_", move).lower()

    def descent_begins(self, value: float) -> None:
        self._descent = {"move": self._move, "start_evals": self._evals()}
        self._best_before, self._lowest = self._counter.best_f, math.inf
        if math.isfinite(value):  # The start is an earlier point, which its value identifies.
            starts = (p for p in reversed(self.points) if math.isclose(p["f"], value * self._unit))
            self._add(next(starts, {"f": value * self._unit}) | {"evals": self._evals()})

    def descent_ends(self, value: float) -> None:
        assert self._descent is not None
        self.rows.append({"evals": self._evals(), "f": value * self._unit} | self._descent)
        self._descent, self._move = None, BETWEEN_TURNS

    def conclude(self) -> None:
        """The run may end within a descent, or at a move's sample that solves the problem."""
        best, last = self._counter.best_f, {"evals": self._evals(), "move": self._move}
        if self._descent:
            lowest = best if best < self._best_before else self._lowest
            self.rows.append(last | {"f": lowest} | self._descent)
        elif self._counter.stop == "target":
            self.rows.append(last | {"f": best})

    def _evals(self) -> int:
        return self._counter.nfev + self._counter.njev

    def _note(self, x: Array, values: Any) -> None:
        rows, values = np.atleast_2d(x), np.atleast_1d(values)
        counts = self._evals() + 1 - np.arange(len(rows), 0, -1)
        for row, value, evals in zip(rows, values, counts, strict=True):
            place = {"x1": row[0], "x2": row[1]} if len(row) == 2 else {}
            self._add({"evals": evals, "f": value} | place)

    def _add(self, point: dict[str, Any]) -> None:
        """A descent's path leaves out the trial points that were no lower."""
        descent = len(self.rows) + 1 if self._descent else 0
        is_on_path = descent > 0 and point["f"] < self._lowest
        self.points.append(
            point | {"move": self._move, "descent": descent, "is_on_path": is_on_path}
        )
        if self._descent and is_on_path:
            self._descent.setdefault("start_f", point["f"])
            self._lowest = point["f"]
