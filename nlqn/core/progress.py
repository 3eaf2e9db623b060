"""The progress line of `disp=True`."""

import math
import time

from nlqn.core.best import Ledger

TERMINAL_SECONDS, LOG_SECONDS = 0.2, 10.0


class ProgressLine:
    """It is redrawn in place on a terminal. A log gets a whole line now and then."""

    def __init__(self, ledger: Ledger, is_terminal: bool) -> None:
        self._ledger, self._is_terminal = ledger, is_terminal
        self._began, self._shown, self._width = time.monotonic(), -math.inf, 0

    def update(self) -> None:
        pause = TERMINAL_SECONDS if self._is_terminal else LOG_SECONDS
        if time.monotonic() - self._shown >= pause:
            self._show()

    def finish(self, message: str) -> None:
        self._show()
        print(f"\n{message}" if self._is_terminal else message, flush=True)

    def _show(self) -> None:
        ledger, self._shown = self._ledger, time.monotonic()
        text = f"nlqn: {ledger.spent:,} of {ledger.budget:,} evaluations, best {ledger.best_f:.8g}"
        if not ledger.is_feasible:
            text += f", violation {ledger.violation:.3g}"
        text += f", {self._shown - self._began:.0f} s"
        self._width = max(self._width, len(text))
        if self._is_terminal:
            print(f"\r{text:{self._width}}", end="", flush=True)
        else:
            print(text, flush=True)
