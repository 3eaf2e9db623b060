"""`Optimizer`: runs a job by handing its points to the user."""

import weakref
from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal, Unpack

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from nlqn.api import types
from nlqn.api.job import Job
from nlqn.api.minimize import OF_CALLS
from nlqn.api.run import Run
from nlqn.core import arguments
from nlqn.core.arguments import real_array
from nlqn.core.driver import Driver
from nlqn.core.oracle import JOINT
from nlqn.core.requests import VALUE, Answer
from nlqn.core.space import Array
from nlqn.core.status import Status, Stop


class Optimizer:
    """The adaptive variant of `minimize`, for evaluations that you make yourself.

    It takes `minimize`'s options, except those about calling a function, and gives the result
    that `minimize` gives with ``jac=True``: a point counts as one value and one gradient.

    Examples
    --------
    >>> import numpy as np
    >>> import nlqn
    >>> search = nlqn.Optimizer([3.0, -2.0], sigma0=2.0, budget=400, rng=0)
    >>> while not search.done:
    ...     points = search.ask()
    ...     search.tell(np.sum((points - 1) ** 2, axis=1), 2 * (points - 1))
    >>> search.result.x.round(6)
    array([1., 1.])
    """

    def __init__(
        self,
        x0: ArrayLike,
        *,
        sigma0: ArrayLike | None = None,
        budget: float | None = None,
        rng: types.Seed = None,
        variant: Literal["adaptive"] = "adaptive",
        k: int | None = None,
        target: float | None = None,
        bounds: types.Pairs | None = None,
        callback: types.Callback | None = None,
        tol: float | None = None,
        constraints: types.Constraint | Sequence[types.Constraint] | None = (),
        ctol: float = 1e-8,
        noisy: bool = False,
        hop: types.Hop | None = None,
        time_limit: float | None = None,
        repeats: int | None = None,
        checkpoint: types.FilePath | None = None,
        batch_size: int = 1,
        disp: bool = False,
        **options: Unpack[types.AdaptiveOptions],
    ) -> None:
        given = arguments.passed_on(locals(), but=["self"])
        for name in (*OF_CALLS, "lockstep"):
            if name in options:
                raise ValueError(f"{name} is no option of Optimizer, which calls no function")
        if variant != "adaptive":
            raise ValueError("Optimizer runs variant='adaptive' only")
        self._handover, self._is_asked = _Handover(), False
        self._run = Run(Job(JOINT, **given), self._handover.connect)
        self._release = weakref.finalize(self, self._run.close)
        try:
            self._run.open(None)
        except BaseException:
            self._release()
            raise
        self._advance(None)

    @property
    def done(self) -> bool:
        return self._run.final is not None

    @property
    def result(self) -> OptimizeResult:
        """The result so far."""
        return self._run.final or self._run.result(Stop(Status.RUNNING))

    def ask(self) -> Array:
        """Return the points to evaluate next, as rows."""
        if self.done:
            raise RuntimeError("ask() after the search has ended: check `done`, and read `result`")
        if self._is_asked:
            raise RuntimeError("ask() again before tell(): tell the last points' results first")
        self._is_asked = True
        return self._handover.points.copy()

    def tell(self, values: ArrayLike, gradients: ArrayLike) -> None:
        """Give the results at the points just asked for, in order. NaN marks a failed one."""
        if not self._is_asked:
            raise RuntimeError("tell() without ask(): ask for points first")
        points = self._handover.points
        told = real_array("values", values), real_array("gradients", gradients)
        shapes = points.shape[:1], points.shape
        for name, array, shape in zip(("values", "gradients"), told, shapes, strict=True):
            if array.shape != shape:
                raise ValueError(f"{name} must have shape {shape}, not {array.shape}")
        self._is_asked = False
        self._advance(partial(self._handover.take, *told))

    def close(self) -> None:
        """Give up the checkpoint's file before the search has ended."""
        self._run.final, self._is_asked = self.result, False
        self._release()

    def _advance(self, resume: Callable[[], Answer] | None) -> None:
        try:
            self._run.advance(resume)
        finally:
            if self.done:
                self._release()


class _Handover:
    """Takes the evaluator's place. It holds the points that no checkpoint answers."""

    def connect(self, driver: Driver) -> Callable[[Array, str], Answer | None]:
        self._driver = driver
        return self._answer

    def take(self, values: Array, gradients: Array) -> Answer:
        self._driver.budget.count(VALUE, len(self.points))
        self._driver.enter(self.points, values, gradients)
        return self._driver.close()

    def _answer(self, points: Array, kind: str) -> Answer | None:
        self.points = self._driver.open(points, kind)
        if not len(self.points):
            return self._driver.close()
        self._driver.check_time()
        return None
