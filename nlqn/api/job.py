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
from nlqn.core.driver import Driver, User
from nlqn.core.limits import Limits
from nlqn.core.observer import take_observer
from nlqn.core.oracle import JOINT
from nlqn.paper.objective import paper_space
from nlqn.search.kind import Kind
from nlqn.search.scales import Hints
from nlqn.smooth.kind import Smooth


class Job:
    """All that a run is given, apart from the user's functions."""

    def __init__(self, source: str, kind: Kind | None = None, /, **options: Any) -> None:
        """`source` is where gradients come from, as in `Oracle`. A fit brings its own `kind`.

        `options` are the public call's. Those that are not taken out here are the variant's own.
        """
        take, self.source = options.pop, source
        self.x0 = x0 = arguments.start_point(take("x0"))
        if (sigma0 := take("sigma0", None)) is not None:
            sigma0 = arguments.positive_numbers("sigma0", sigma0, len(x0))
        self.sigma0, self.box = sigma0, arguments.box(take("bounds", None), x0)
        self.limits, self.variant = Limits(len(x0), options), take("variant", "adaptive")
        with np.errstate(all="ignore"):
            self.hints = Hints(x0, sigma0, *self.box, (kind or Kind).horizon)
            self.space = self.hints.space
            if self.variant == "paper":
                self.space, self.first_sigma = paper_space(x0, sigma0, *self.box)
        self.path = arguments.path("checkpoint", take("checkpoint", None))
        self.rng = arguments.generator(seed := take("rng", None))
        self.seed = int(seed) if isinstance(seed, numbers.Integral) else None
        self._disp = take("disp", False)
        callback = arguments.result_callback(take("callback", None))
        constraints, ctol = take("constraints", ()), take("ctol", 1e-8)
        noisy = arguments.flag("noisy", take("noisy", False))
        self.algorithm = configure(self.variant, self.space.n, noisy, **options)
        # The user's code runs under the user's NumPy error settings, not under ours.
        observer, as_caller = take_observer(), contextvars.copy_context().run
        self._user = User(callback, observer, as_caller)
        self.constraints = self._read_constraints(constraints, ctol, len(x0))
        self.kind = kind or self._choose_kind(noisy)

    def new_driver(self) -> Driver:
        budget = Budget(self.limits.budget, self.limits.may_end_early, self.source == JOINT)
        best = BestPoint(self.space, self.constraints, self.kind.first_error)
        return Driver(budget, best, self.limits, self._user, self._disp)

    def _choose_kind(self, noisy: bool) -> Kind:
        if noisy:
            # Imported here, so that no other run depends on that folder.
            from nlqn.noisy.kind import Noisy

            return Noisy()
        return Constrained(self.constraints) if self.constraints else Smooth()

    def _read_constraints(self, given: Any, ctol: Any, n: int) -> FeasibleSet | None:
        ctol = 0.0 if ctol == 0 else arguments.number_between("ctol", ctol, 0, math.inf)
        if not (parts := read_constraints(given, n)):
            return None
        if self.variant != "adaptive":
            raise ValueError("constraints need variant='adaptive'")
        if n > MOST_VARIABLES:
            raise ValueError(f"constraints are limited to {MOST_VARIABLES:,} variables, not {n:,}")
        return FeasibleSet(parts, self.space, ctol, self._user.as_caller)
