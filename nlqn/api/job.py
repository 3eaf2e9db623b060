"""One run, from checked arguments to its result. Each public call makes one."""

import contextlib
import contextvars
import dataclasses
import math
import numbers
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from nlqn.api.result import build_result
from nlqn.constrained.forms import read_constraints
from nlqn.constrained.precision import beside
from nlqn.constrained.system import Constraints
from nlqn.core import arguments
from nlqn.core.best import Ledger
from nlqn.core.checkpoint import identity
from nlqn.core.checkpoint.logfile import LogFile
from nlqn.core.checkpoint.replay import Checkpoint, format_for
from nlqn.core.driver import Driver
from nlqn.core.evaluator import Evaluator
from nlqn.core.oracle import FUNCTION, JOINT, PAIRED
from nlqn.core.progress import ProgressLine
from nlqn.core.requests import Status, Stop
from nlqn.core.space import Array
from nlqn.core.warning import warn
from nlqn.core.workers import Pool
from nlqn.paper.algorithm import Paper
from nlqn.paper.objective import paper_space
from nlqn.search.hints import Hints
from nlqn.search.loop import Search
from nlqn.search.options import Adaptive

VARIANTS: dict[str, type[Adaptive] | type[Paper]] = {"adaptive": Adaptive, "paper": Paper}
COMMON_OPTIONS = (
    *("sigma0", "budget", "rng", "variant", "target", "bounds", "vectorized", "workers"),
    *("callback", "constraints", "ctol", "time_limit", "checkpoint", "disp", "fun_and_jac"),
    "noisy",
)
MAX_CONSTRAINED = 2000  # Variables. The QPs are dense.


def configure(variant: str, n: int, **options: Any) -> Adaptive | Paper:
    """Return the variant with its options checked for n free variables. None is the default."""
    if not isinstance(variant, str) or variant not in VARIANTS:
        raise ValueError(f"variant must be 'adaptive' or 'paper', not {variant!r}")
    for name in ("k", "repeats", "batch_size"):
        if (count := options.pop(name, None)) is not None:
            options[name] = arguments.whole_number(name, count)
    if (tol := options.pop("tol", None)) is not None:
        options["tol"] = arguments.number_between("tol", tol, 0, math.inf)
    if variant == "paper" and ("repeats" in options or options.pop("batch_size", 1) != 1):
        name = "repeats" if "repeats" in options else "batch_size"
        raise ValueError(f"{name} needs variant='adaptive'")
    if (hop := options.pop("hop", None)) is not None:
        if variant == "paper":
            raise ValueError("hop needs variant='adaptive'")
        options["hop"] = arguments.user_hop(hop)
    known = [field.name for field in dataclasses.fields(VARIANTS[variant])]
    arguments.refuse_unknown(options, [*known, *COMMON_OPTIONS], f"variant={variant!r}")
    algorithm = VARIANTS[variant](**options)
    algorithm.check(n)
    return algorithm


class Job:
    search_type, ledger_type = Search, Ledger

    def __init__(
        self,
        x0: Any,
        source: str,
        *,
        sigma0: Any = None,
        budget: Any = None,
        rng: Any = None,
        variant: str = "adaptive",
        target: Any = None,
        bounds: Any = None,
        callback: Any = None,
        constraints: Any = (),
        ctol: Any = 1e-8,
        time_limit: Any = None,
        checkpoint: Any = None,
        disp: Any = False,
        **options: Any,
    ) -> None:
        """Check the arguments. `source` is where gradients come from, as in `Oracle`."""
        start = arguments.start_point(x0)
        n, self.source = len(start), source
        scale = arguments.start_scale(sigma0, n)
        self.box = box = arguments.box(bounds, start)
        self.algorithm = configure(variant, int((box[0] < box[1]).sum()), **options)
        with np.errstate(all="ignore"):
            if variant == "paper":
                self.space, self.sigma0 = paper_space(start, scale, *box)
            else:
                self._hints = Hints(start, scale, *box)
                self.space = self._hints.space
        self._budget = max(10_000, 1_000 * n)
        if budget is not None:
            self._budget = arguments.whole_number("budget", budget)
        if target is not None and target != -math.inf:
            target = arguments.number_between("target", target, -math.inf, math.inf)
        if time_limit is not None and time_limit != math.inf:
            time_limit = arguments.number_between("time_limit", time_limit, 0, math.inf)
        # A target or a count of repeats says when the user wants the search to end.
        has_end = target not in (None, -math.inf) or options.get("repeats") is not None
        self._is_open_ended = budget is None and not has_end
        self._target, self._time_limit, self._disp = target, time_limit, disp
        self._path = None if checkpoint is None else arguments.path("checkpoint", checkpoint)
        self.has_checkpoint = checkpoint is not None
        self.rng = arguments.generator(rng)
        self._seed = int(rng) if isinstance(rng, numbers.Integral) else None

        # The user's code runs under the user's NumPy error settings, not under ours.
        self.as_caller = contextvars.copy_context().run
        callback = arguments.result_callback(callback)
        self._callback = callback and partial(self.as_caller, callback)
        self._constraints = self._read_constraints(constraints, ctol, n, variant)
        self._problem = {
            "x0": identity.digest(start),
            "sigma0": identity.digest(scale),
            "bounds": identity.digest(*box),
            "jac": FUNCTION if source == PAIRED else source,  # They log the same records.
            "variant": variant,
            "noisy": "no",
            "constraints": identity.constraints_at_start(self._constraints),
        }
        self._file: LogFile | None = None
        self.search: Search | None = None

    def open(self, value: Callable[[Array], float] | None) -> None:
        """Make the driver. Calls of `value` tell whether a checkpoint is this function's."""
        self._new_ledger()
        checkpoint = None
        if self._path is not None:
            self._file = file = LogFile(self._path)
            if self._constraints and self.space.n:
                aside = beside(self.space, self.space.start, self._hints.scales)
                self._problem["constraints near x0"] = identity.constraints_at(
                    self._constraints, aside
                )
            header = identity.header(self._problem, self._seed, self.rng)
            if file.header is None:
                file.begin(header, format_for(self.ledger))
            identity.check_problem(file, header)
            checkpoint = Checkpoint(file, self.ledger)
            checkpoint.scan()
            if checkpoint.stored and value:
                self._check_function(file, checkpoint, value)
        self.driver = Driver(self.ledger, self._target, self._time_limit, None, None)
        self._attach(checkpoint)

    def new_evaluator(self, functions: Any, pool: Pool | None) -> Any:
        return Evaluator(self.driver, functions, pool, self.as_caller)

    def restart(self) -> None:
        """Go on from what the checkpoint holds, after it has stopped answering the requests."""
        assert self._file is not None
        assert self.driver.checkpoint is not None
        warn(
            f"checkpoint {self._path} answers other points than the search now asks for, as after "
            "a change of options, release or processor. The search goes on from the stored "
            "minima, and the stored evaluations count in the budget."
        )
        self.driver.checkpoint.restart()
        self._new_ledger()
        checkpoint = Checkpoint(self._file, self.ledger)
        checkpoint.scan()
        self.driver.ledger = self.ledger
        self._attach(checkpoint)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def finish(self, status: Status) -> OptimizeResult:
        """Return the result of a run that has stopped. Unlike `result`, it may call constraints."""
        ledger, constraints = self.ledger, self._constraints
        if constraints and self.search and ledger.constraint_values is not None:
            best = self.space.from_user(ledger.best_x)
            with contextlib.suppress(Stop), np.errstate(all="ignore"):
                if not constraints.known_slopes(best):
                    constraints.slopes(best, ledger.constraint_values, self.search.scales.now)
        ledger.failures.warn(is_last_chance=True)
        return self.result(status)

    def result(self, status: Status) -> OptimizeResult:
        with np.errstate(all="ignore"):
            result = self._build_result(status)
        if self.driver.line and status != Status.RUNNING:
            self.driver.line.finish(result.message)
        return result

    def _check_function(
        self, file: LogFile, checkpoint: Checkpoint, value: Callable[[Array], float]
    ) -> None:
        known = [(self.space.to_user(self.space.start), checkpoint.first_values[0])]
        identity.check_function(file, value, known + ([checkpoint.best] if checkpoint.best else []))

    def _build_result(self, status: Status) -> OptimizeResult:
        return build_result(self.ledger, self.search, status, self._target)

    def _new_ledger(self) -> None:
        joint = self.source == JOINT
        self.ledger = self.ledger_type(
            self.space, self._budget, joint, self._constraints, self._callback
        )

    def _attach(self, checkpoint: Checkpoint | None) -> None:
        self.driver.checkpoint = checkpoint
        if self._disp:
            self.driver.line = ProgressLine(self.ledger, bool(sys.stdout and sys.stdout.isatty()))
        if self._constraints:
            self._constraints.begin()
        if checkpoint and self._file:
            self.rng = identity.stored_generator(self._file, checkpoint.past.restarts)
            with np.errstate(all="ignore"):
                checkpoint.start()
            self.driver.restart_clock()
        if self._constraints:
            self._constraints.limit_time(self.driver.check_time)
        if isinstance(self.algorithm, Adaptive) and self.space.n:
            self.search = self.search_type(
                self.algorithm, self._hints, self.ledger, self.source, self.rng
            )
            if self._is_open_ended:  # But a longer run's log is read to its end.
                self.search.may_end_early = lambda: not (checkpoint and checkpoint.is_replaying)
            if checkpoint:
                self.search.resume(checkpoint.past.minima, checkpoint.note_minimum)

    def _read_constraints(self, given: Any, ctol: Any, n: int, variant: str) -> Constraints | None:
        ctol = 0.0 if ctol == 0 else arguments.number_between("ctol", ctol, 0, math.inf)
        if not (parts := read_constraints(given, n)):
            return None
        if variant != "adaptive":
            raise ValueError("constraints need variant='adaptive'")
        if n > MAX_CONSTRAINED:
            raise ValueError(f"constraints are limited to {MAX_CONSTRAINED:,} variables, not {n:,}")
        return Constraints(parts, self.space, ctol, self.as_caller)
