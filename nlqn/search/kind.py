"""What a kind of run is: the small parts that it hands to the search."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Protocol

from scipy.optimize import OptimizeResult

from nlqn.core.checkpoint import identity
from nlqn.core.checkpoint.replay import Checkpoint
from nlqn.core.evaluator import Evaluator
from nlqn.core.functions import Functions
from nlqn.core.requests import Evaluate, Steps
from nlqn.core.space import HORIZON, Array
from nlqn.search.archive import Minimum
from nlqn.search.descent import Descent, Start
from nlqn.search.move import Move, View
from nlqn.search.scales import Hints
from nlqn.search.schedule import Allocation
from nlqn.search.state import SearchState, Setting


class Refinement(Protocol):
    """Further work on the incumbent, which takes turns with the moves."""

    def is_due(self, incumbent: Any) -> bool: ...

    def refine(self, incumbent: Any) -> Steps[None]: ...


class Moves(Protocol):
    """The moves of a kind of run."""

    samples: int  # Evaluations to choose a start.

    def allocations(self, first: Descent) -> dict[Move, Allocation]:
        """Return each move with the effort that a search's first descent suggests for it."""

    def restart(self, view: View) -> Start: ...


class StoppingRule:
    """Says when the moves, a search and the run end. This base class ends none of them."""

    patience = math.inf  # Effort without improvement, after which a search counts as stagnant.

    def allows_moves(self) -> bool:
        return True

    def wants_confirmation(self) -> bool:
        """Say whether independent starts should descend to the end, to confirm the minimum."""
        return False

    def awaits_confirmation(self) -> bool:
        """Say whether nothing else is missing, so that they should go first."""
        return False

    def note(self, end: Descent, is_confirming: bool) -> None:
        """Learn where an independent start has led."""

    def evidence(self) -> str:
        """Return why more search is unlikely to find a lower minimum, or nothing."""
        return ""

    def check(self) -> None:
        """Raise `Stop` to end the run."""


class Finish(ABC):
    """How a run spends its last evaluations, and what it says of its best point."""

    @abstractmethod
    def guard(self, steps: Steps[None]) -> Steps[None]:
        """Pass the search's requests on, and step in before one that would eat the reserve."""

    @abstractmethod
    def resume(self, checkpoint: Checkpoint) -> None:
        """Take over the points that a checkpoint has kept, and have it keep new ones."""

    @abstractmethod
    def is_at_minimum(self) -> bool: ...

    def is_misled(self) -> bool:
        """Say whether what the search has seen cannot be trusted."""
        return False

    @abstractmethod
    def minima(self) -> list[Minimum]: ...

    @abstractmethod
    def amend(self, result: OptimizeResult, projected_gradient: Array) -> None:
        """Add what this kind of run knows to a result, without calling anything."""

    def best_gradient(self) -> Array | None:
        """Return an estimate, where the best point came without a gradient."""
        return None

    def measure_gradient(self) -> Steps[None]:
        """Ask for the best point's gradient, if the result would lack it."""
        yield from ()


class Checks:
    """Tests of the user's functions, which only warn. This one makes none."""

    def after_first_descent(self, start: Start, end: Descent) -> Steps[None]:
        yield from ()

    def after_move(self) -> Steps[None]:
        yield from ()

    def after_stagnation(self) -> Steps[None]:
        yield from ()


class Parts(NamedTuple):
    """All that differs between two kinds of search. `state` has the kind's `Comparison`."""

    state: SearchState
    prepare: Callable[[Array], Steps[Start]]  # It finds the scales at x₀.
    descend: Callable[[Start], Steps[Descent]]  # The local solver.
    refinement: Refinement
    moves: Moves
    stop: StoppingRule
    finish: Finish
    checks: Checks = Checks()


class Kind(ABC):
    """A kind of run. It makes the parts for each search, and may differ in a few more things."""

    first_error = 0.0  # The standard error of a single value.
    horizon = HORIZON
    model_size = 0  # The numbers that a checkpoint keeps of a Jacobian.

    @abstractmethod
    def parts(self, setting: Setting) -> Parts: ...

    def connect(self, evaluator: Evaluator, hints: Hints) -> Evaluate:
        """Return what answers the requests of the next `parts`."""
        return evaluator.answer

    def identity(self, problem: dict[str, str]) -> dict[str, str]:
        """Return what a checkpoint keeps, to tell this problem from others."""
        return problem

    def check_function(self, checkpoint: Checkpoint, functions: Functions, hints: Hints) -> None:
        """Refuse a checkpoint that holds other values or gradients than the functions give."""

        def value(x: Array) -> float:
            found, gradients[x.tobytes()] = functions.value(x)
            return found

        def gradient(x: Array) -> Array:
            known = gradients.get(x.tobytes())
            return functions.gradient(x)[1] if known is None else known

        gradients: dict[bytes, Array | None] = {}  # With jac=True, they come with the values.
        identity.check_function(checkpoint, value, hints.space.to_user(hints.space.start))
        checkpoint.check_gradient = partial(identity.check_gradient, checkpoint, gradient, hints)

    def complete(self) -> None:  # noqa: B027
        """Make the uncounted calls that the last result needs."""

    def rewrite(self, result: OptimizeResult) -> None:  # noqa: B027
        """Change a result of `minimize` into the one that this kind's own call returns."""
