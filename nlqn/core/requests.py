"""How a method asks for evaluations: it yields a request, and is sent the answer.

A request is (points, kind), with one point or with rows, all within the box. The answer is
(values, gradients), with None for what was not computed. A value that is not finite is inf.
"""

from collections.abc import Callable, Generator
from enum import IntEnum
from typing import Any, TypeVar

from nlqn.core.space import Array

# The kinds of request, which are also the methods of `UserFunctions`.
VALUE = "value"  # With jac=True, the gradient comes too.
BOTH = "both"  # Of `fun_and_jac`.
GRADIENT = "gradient"
IMAGINARY = "imaginary"  # Of the value at a complex point.
# Of a fit, at one point. In the gradient's place comes a `LinearModel`.
JACOBIAN = "jacobian"
CAREFUL = "careful"  # By differences whose steps are checked.

CHUNK_NUMBERS = 2**21  # The most coordinates that a batch made in chunks holds at once.

T = TypeVar("T")
Request = tuple[Array, str]
Answer = tuple[Any, Any]
Steps = Generator[Request, Answer, T]


class Status(IntEnum):
    TARGET = 0
    BUDGET = 1
    CALLBACK = 2
    NO_FINITE_VALUE = 3
    EXCEPTION = 4
    ALL_FIXED = 5
    TIME_LIMIT = 6
    REPEATS = 7
    INFEASIBLE = 8
    RUNNING = 9


class Stop(BaseException):
    """Ends a variant's endless loop. A user's line search cannot swallow it by accident."""

    def __init__(self, status: Status) -> None:
        self.status = status


def answer_all(steps: Steps[T], answer_to: Callable[[Array, str], Answer]) -> T:
    answer: Any = None
    while True:
        try:
            points, kind = steps.send(answer)
        except StopIteration as end:
            return end.value
        answer = answer_to(points, kind)


def with_values_of(function: Callable[[Array], Array], steps: Steps[T]) -> T:
    """Run steps that ask only for values at rows, which `function` gives."""
    return answer_all(steps, lambda points, _: (function(points), None))


def size_of(points: Array) -> int:
    return len(points) if points.ndim == 2 else 1
