"""The progress line of `disp=True`."""

import math
import sys
import time

from nlqn.core.best import BestPoint
from nlqn.core.budget import Budget

TERMINAL_SECONDS, LOG_SECONDS = 0.2, 10.0  # The pauses between two lines.


class ProgressLine:
    """It is redrawn in place on a terminal. A log gets a whole line now and then."""

    def __init__(self, budget: Budget, best: BestPoint) -> None:
        self._budget, self._best = budget, best
        self._is_terminal = bool(sys.stdout and sys.stdout.isatty())
        self._began, self._shown, self._width = time.monotonic(), -math.inf, 0

    def update(self) -> None:
        pause = TERMINAL_SECONDS if self._is_terminal else LOG_SECONDS
        if time.monotonic() - self._shown >= pause:
            self._show()

    def finish(self, message: str) -> None:
        self._show()
        print(f"\n{message}" if self._is_terminal else message, flush=True)

    def _show(self) -> None:
        budget, best, self._shown = self._budget, self._best, time.monotonic()
        text = f"nlqn: {budget.spent:,} of {budget.limit:,} evaluations, best {best.value:.8g}"
        if not best.is_feasible:
            text += f", violation {best.violation:.3g}"
        text += f", {self._shown - self._began:.0f} s"
        self._width = max(self._width, len(text))
        if self._is_terminal:
            print(f"\r{text:{self._width}}", end="", flush=True)
        else:
            print(text, flush=True)
