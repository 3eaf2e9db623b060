"""What any kind of run needs to know of constraints. `nlqn.constrained` fills it."""

from collections.abc import Callable
from typing import Protocol

from nlqn.core.failures import Failures
from nlqn.core.space import Array


class Constraints(Protocol):
    """The feasible set, in search coordinates. Its calls are outside the budget."""

    def begin(self) -> None:
        """Forget what an earlier search has measured."""

    def report_to(self, check_time: Callable[[], None], failures: Failures) -> None:
        """Have the time checked before each call of a constraint, and its errors counted."""

    def measure(self, point: Array, scales: Array) -> None:
        """Find how precise the constraints are around a point."""

    def violation(self, point: Array) -> float: ...

    def is_feasible(self, point: Array) -> bool: ...

    def project(self, point: Array, scales: Array, hessian: Array | None = None) -> Array:
        """Return a feasible point nearby, or a less violating one. `hessian` says what is near."""

    def watch(self, point: Array) -> None:
        """Keep what is learned at this point, since a result may not call anything."""

    def linearize_watched(self, scales: Array) -> None:
        """Measure the slopes at that point, unless they are known."""

    def projected_gradient(self, gradient: Array, scales: Array) -> Array:
        """Return it less what is active at that point, or NaN if the slopes are not known."""

    def calls(self) -> dict[str, list[int]]:
        """Return the result's `constr_nfev` and `constr_njev`."""

    def identity(self, scales: Array) -> dict[str, str]:
        """Return what a checkpoint keeps, to tell them from other constraints."""
