"""The user's limits on a run: its evaluations, its target and its time."""

import math
from typing import Any

from nlqn.core.arguments import number_between, take_cap, whole_number


class Limits:
    """It takes its arguments out of `options`. A limit that is not given is infinite."""

    def __init__(self, n: int, options: dict[str, Any]) -> None:
        budget, target, seconds = (options.pop(k, None) for k in ("budget", "target", "time_limit"))
        given = max(10_000, 1_000 * n) if budget is None else whole_number("budget", budget)
        self.budget = int(min(given, take_cap(options)))
        self.is_capped = self.budget < given  # Whether one of SciPy's limits has set the budget.
        self.target, self.seconds = -math.inf, math.inf
        if target not in (None, -math.inf):
            self.target = number_between("target", target, -math.inf, math.inf)
        if seconds not in (None, math.inf):
            self.seconds = number_between("time_limit", seconds, 0, math.inf)
        # With a target or a count of repeats, the user has said when the search should end.
        has_end = self.target > -math.inf or options.get("repeats") is not None
        self.may_end_early = budget is None and not has_end
