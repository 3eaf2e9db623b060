"""Warns of a call that takes far longer than usual, while it still runs."""

import threading
import time

from nlqn.core.space import Array
from nlqn.core.warning import warn

# Both are set by judgement. The least time spares the pauses of a busy machine.
SLOW_FACTOR, LEAST_SECONDS = 1000, 1.0


class SlowCallWatch:
    """A thread that looks at the call under way, until `stop`. It warns once."""

    def __init__(self) -> None:
        self.call: tuple[Array, float] | None = None  # Its points, and when it began.
        self._earlier_calls, self._began, self._has_ended = -1, time.monotonic(), threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()
        self.stop = self._has_ended.set

    def begin(self, points: Array) -> None:
        self.call, self._earlier_calls = (points, time.monotonic()), self._earlier_calls + 1

    def _watch(self) -> None:
        while not self._has_ended.wait(LEAST_SECONDS / 4):
            if (call := self.call) and self._earlier_calls > 0:
                usual = (call[1] - self._began) / self._earlier_calls
                if (taken := time.monotonic() - call[1]) > max(SLOW_FACTOR * usual, LEAST_SECONDS):
                    return warn(
                        f"A call at {call[0].real} has taken {taken:.0f} s so far, over "
                        f"{SLOW_FACTOR:,} times as long as usual. If the function is stiff or "
                        "invalid there, give bounds that exclude such points, or make it give up "
                        "and return NaN. After Ctrl-C, the exception's nlqn_result has the best "
                        "point so far."
                    )
