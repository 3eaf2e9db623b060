"""The checked arguments of one public call, and the kind of run that they ask for."""

import contextvars
import dataclasses
import math
import numbers
from functools import partial
from typing import Any

import numpy as np

from nlqn.constrained.forms import read_constraints
from nlqn.constrained.kind import MOST_VARIABLES, Constrained, FeasibleSet
from nlqn.core import arguments
from nlqn.core.best import BestPoint
from nlqn.core.budget import Budget
from nlqn.core.checkpoint import identity
from nlqn.core.driver import Driver
from nlqn.core.observer import take_observer
from nlqn.core.oracle import FUNCTION, JOINT, PAIRED
from nlqn.paper.algorithm import Paper
from nlqn.paper.objective import paper_space
from nlqn.search.kind import Kind
from nlqn.search.options import Adaptive
from nlqn.search.scales import Hints
from nlqn.smooth.kind import Smooth

VARIANTS: dict[str, type[Adaptive] | type[Paper]] = {"adaptive": Adaptive, "paper": Paper}
COMMON_OPTIONS = (
    *("sigma0", "budget", "rng", "variant", "target", "bounds", "vectorized", "workers"),
    *("callback", "constraints", "ctol", "time_limit", "checkpoint", "disp", "fun_and_jac"),
    "noisy",
)


def configure(variant: str, n: int, **options: Any) -> Adaptive | Paper:
    """Return the variant with its options checked for n free variables. None is the default."""
    if not isinstance(variant, str) or variant not in VARIANTS:
        raise ValueError(f"variant must be 'adaptive' or 'paper', not {variant!r}")
    for name in ("k", "repeats", "batch_size"):
        if (count := options.pop(name, None)) is not None:
            options[name] = arguments.whole_number(name, count)
    if (tol := options.pop("tol", None)) is not None:
        options["tol"] = arguments.number_between("tol", tol, 0, math.inf)
    options["lockstep"] = arguments.flag("lockstep", options.get("lockstep", True))
    if (hop := options.pop("hop", None)) is not None:
        options["hop"] = arguments.user_hop(hop)
    for name in ("repeats", "batch_size", "lockstep", "hop") if variant == "paper" else ():
        if options.pop(name, default := getattr(Adaptive, name)) != default:
            raise ValueError(f"{name} needs variant='adaptive'")
    known = [field.name for field in dataclasses.fields(VARIANTS[variant])]
    arguments.refuse_unknown(options, [*known, *COMMON_OPTIONS], f"variant={variant!r}")
    algorithm = VARIANTS[variant](**options)
    algorithm.check(n)
    return algorithm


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
        n, self.source = len(start), source
        scale = None if sigma0 is None else arguments.positive_numbers("sigma0", sigma0, n)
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
        self._seed = int(rng) if isinstance(rng, numbers.Integral) else None

        self._observer = take_observer()
        # The user's code runs under the user's NumPy error settings, not under ours.
        self.as_caller = contextvars.copy_context().run
        callback = arguments.result_callback(callback)
        self._callback = callback and partial(self.as_caller, callback)
        self.constraints = self._read_constraints(constraints, ctol, n, variant)
        self.kind = kind or self._choose_kind(noisy)
        self._problem = {
            "x0": identity.digest(start),
            "sigma0": identity.digest(scale),
            "bounds": identity.digest(*box),
            "jac": FUNCTION if source == PAIRED else source,  # They log the same records.
            "variant": variant,
            "noisy": "no",
            "constraints": identity.digest(),
        }

    def header(self) -> dict[str, Any]:
        """Return what ties a checkpoint to this job."""
        limits = self.constraints.identity(self.hints.scales) if self.constraints else {}
        return identity.header(self.kind.identity(self._problem) | limits, self._seed, self.rng)

    def new_driver(self) -> Driver:
        budget = Budget(self._budget, self._may_end_early, is_joint=self.source == JOINT)
        best = BestPoint(self.space, self.constraints, self.kind.first_error)
        target = -math.inf if self.target is None else self.target
        return Driver(
            budget, best, target, self._time_limit, self._callback, self._disp, self._observer
        )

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
