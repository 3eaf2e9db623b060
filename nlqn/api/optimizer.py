"""`Optimizer`: runs a job by handing its points to the user."""

import weakref
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from nlqn.api.noisy import new_job
from nlqn.core.arguments import real_array
from nlqn.core.checkpoint.replay import Diverged
from nlqn.core.oracle import JOINT
from nlqn.core.requests import VALUE, Answer, Status, Steps, Stop
from nlqn.core.space import Array

OF_MINIMIZE_ONLY = ("fun", "args", "jac", "fun_and_jac", "vectorized", "workers", "hess", "hessp")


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

    def __init__(self, x0: ArrayLike, **options: Any) -> None:
        for name in OF_MINIMIZE_ONLY:
            if name in options:
                raise ValueError(f"{name} is no option of Optimizer, which calls no function")
        if options.get("variant", "adaptive") != "adaptive":
            raise ValueError("Optimizer runs variant='adaptive' only")
        self._job = job = new_job(x0, JOINT, **options)
        self._release = weakref.finalize(self, job.close)
        self._final: OptimizeResult | None = None
        self._points, self._is_single, self._is_asked = np.empty((0, 0)), False, False
        try:
            job.open(None)
        except BaseException:
            self._release()
            raise
        self._steps = self._new_steps()
        self._advance(None)

    @property
    def done(self) -> bool:
        return self._final is not None

    @property
    def result(self) -> OptimizeResult:
        """The result so far."""
        return self._job.result(Status.RUNNING) if self._final is None else self._final

    def ask(self) -> Array:
        """Return the points to evaluate next, as rows."""
        if self.done:
            raise RuntimeError("ask() after the search has ended: check `done`, and read `result`")
        if self._is_asked:
            raise RuntimeError("ask() again before tell(): tell the last points' results first")
        self._is_asked = True
        return self._points.copy()

    def tell(self, values: ArrayLike, gradients: ArrayLike) -> None:
        """Give the results at the points just asked for, in order. NaN marks a failed one."""
        if not self._is_asked:
            raise RuntimeError("tell() without ask(): ask for points first")
        points = self._points
        told = real_array("values", values), real_array("gradients", gradients)
        shapes = points.shape[:1], points.shape
        for name, array, shape in zip(("values", "gradients"), told, shapes, strict=True):
            if array.shape != shape:
                raise ValueError(f"{name} must have shape {shape}, not {array.shape}")
        self._is_asked = False
        self._advance(told)

    def close(self) -> None:
        """Give up the checkpoint's file before the search has ended."""
        self._final, self._is_asked = self.result, False
        self._release()

    def _new_steps(self) -> Steps[None]:
        self._job.driver.check()
        if self._job.search is not None:
            yield from self._job.search.steps()
        yield self._job.space.start, VALUE
        raise Stop(Status.ALL_FIXED)

    def _advance(self, told: Answer | None) -> None:
        """Run until there are points that no checkpoint answers, or until the end."""
        job = self._job
        try:
            try:
                with np.errstate(all="ignore"):
                    if told is not None:
                        job.ledger.count(VALUE, len(self._points))
                        job.driver.enter(self._points, *told)
                    self._find_points(None if told is None else self._answer())
            except Stop as stop:
                self._final = job.finish(stop.status)
        except BaseException as error:  # From a callback or a constraint.
            self._final = vars(error)["nlqn_result"] = job.result(Status.EXCEPTION)
            raise
        finally:
            if self.done:
                self._release()

    def _find_points(self, answer: Any) -> None:
        while True:
            points, kind = self._steps.send(answer)
            self._is_single = points.ndim == 1
            try:
                self._points = self._job.driver.open(np.atleast_2d(points), kind)
            except Diverged:
                self._job.restart()
                self._steps, answer = self._new_steps(), None
                continue
            if len(self._points):
                self._job.driver.check_time()
                return
            answer = self._answer()

    def _answer(self) -> Answer:
        values, gradients = self._job.driver.close()
        return (values.item(), gradients[0]) if self._is_single else (values, gradients)
