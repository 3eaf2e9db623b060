"""The checked arguments of one public call, and the kind of run that they ask for."""

import contextvars
import math
import numbers
from typing import Any

import numpy as np

from nlqn.api.variants import configure
from nlqn.constrained.forms import read_constraints
from nlqn.constrained.kind import MOST_VARIABLES, Constrained, FeasibleSet
from nlqn.core import arguments
from nlqn.core.best import BestPoint
from nlqn.core.budget import Budget
from nlqn.core.driver import Driver
from nlqn.core.observer import take_observer
from nlqn.core.oracle import JOINT
from nlqn.paper.objective import paper_space
from nlqn.search.kind import Kind
from nlqn.search.scales import Hints
from nlqn.smooth.kind import Smooth


class Job:
    """All that a run is given, apart from the user's functions."""

    def __init__(
        self,
        source: str,
        kind: Kind | None = None,
        /,
        *,
        x0: Any,
        sigma0: Any = None,
        budget: Any = None,
        rng: Any = None,
        variant: str = "adaptive",
        target: Any = None,
        bounds: Any = None,
        callback: Any = None,
        constraints: Any = (),
        ctol: Any = 1e-8,
        noisy: Any = False,
        time_limit: Any = None,
        checkpoint: Any = None,
        disp: Any = False,
        **options: Any,
    ) -> None:
        """`source` is where gradients come from, as in `Oracle`. A fit brings its own `kind`."""
        if (noisy := arguments.flag("noisy", noisy)) and variant == "paper":
            raise ValueError("noisy needs variant='adaptive'")
        if noisy and options.get("repeats") is not None:
            raise ValueError("repeats cannot go with noisy, where x improves until the budget ends")
        start = arguments.start_point(x0)
        n, self.source, self.variant = len(start), source, variant
        scale = None if sigma0 is None else arguments.positive_numbers("sigma0", sigma0, n)
        self.given = {"x0": start, "sigma0": scale}
        self.box = box = arguments.box(bounds, start)
        cap = arguments.take_cap(options)
        self.algorithm = configure(variant, int((box[0] < box[1]).sum()), **options)
        with np.errstate(all="ignore"):
            self.hints = Hints(start, scale, *box, (kind or Kind).horizon)
            self.space = self.hints.space
            if variant == "paper":
                self.space, self.sigma0 = paper_space(start, scale, *box)
        self._budget = max(10_000, 1_000 * n)
        if budget is not None:
            self._budget = arguments.whole_number("budget", budget)
        self._budget = int(min(self._budget, cap))
        self.target: float | None = target
        if target is not None and target != -math.inf:
            self.target = arguments.number_between("target", target, -math.inf, math.inf)
        self._time_limit, self._disp = math.inf, disp
        if time_limit is not None and time_limit != math.inf:
            self._time_limit = arguments.number_between("time_limit", time_limit, 0, math.inf)
        # A target or a count of repeats says when the user wants the search to end.
        has_end = self.target not in (None, -math.inf) or options.get("repeats") is not None
        self._may_end_early = budget is None and not has_end
        self.path = None if checkpoint is None else arguments.path("checkpoint", checkpoint)
        self.rng = arguments.generator(rng)
        self.seed = int(rng) if isinstance(rng, numbers.Integral) else None

        self._observer = take_observer()
        # The user's code runs under the user's NumPy error settings, not under ours.
        self.as_caller = contextvars.copy_context().run
        self._callback = arguments.result_callback(callback)
        self.constraints = self._read_constraints(constraints, ctol, n, variant)
        self.kind = kind or self._choose_kind(noisy)

    def new_driver(self) -> Driver:
        budget = Budget(self._budget, self._may_end_early, is_joint=self.source == JOINT)
        best = BestPoint(self.space, self.constraints, self.kind.first_error)
        target = -math.inf if self.target is None else self.target
        watchers = self._callback, self._disp, self._observer
        return Driver(budget, best, target, self._time_limit, *watchers, self.as_caller)

    def _choose_kind(self, noisy: bool) -> Kind:
        if noisy:
            from nlqn.noisy.kind import Noisy  # Here, so that nothing else needs its folder.

            return Noisy()
        return Constrained(self.constraints) if self.constraints else Smooth()

    def _read_constraints(self, given: Any, ctol: Any, n: int, variant: str) -> FeasibleSet | None:
        ctol = 0.0 if ctol == 0 else arguments.number_between("ctol", ctol, 0, math.inf)
        if not (parts := read_constraints(given, n)):
            return None
        if variant != "adaptive":
            raise ValueError("constraints need variant='adaptive'")
        if n > MOST_VARIABLES:
            raise ValueError(f"constraints are limited to {MOST_VARIABLES:,} variables, not {n:,}")
        return FeasibleSet(parts, self.space, ctol, self.as_caller)
