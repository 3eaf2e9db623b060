"""How a method asks for evaluations: it yields a request, and is sent the answer.

A request is (points, kind), with one point or with rows, all within the box. The answer is
(values, gradients), with None for what was not computed. A value that is not finite is inf.
"""

import itertools
from collections.abc import Callable, Generator
from typing import Any, TypeVar

import numpy as np

from nlqn.core.space import Array

# The kinds of request, which are also the methods of `UserFunctions`.
VALUE = "value"  # With jac=True, the gradient comes too.
BOTH = "both"  # Of `fun_and_jac`.
GRADIENT = "gradient"
IMAGINARY = "imaginary"  # Of the value at a complex point.
JACOBIAN = "jacobian"  # Of a fit, at one point. Its linear model comes in the gradient's place.

CHUNK_NUMBERS = 2**21  # A limit of size: the coordinates that one chunk of a batch holds.

T = TypeVar("T")
Request = tuple[Array, str]
Answer = tuple[Any, Any]
Steps = Generator[Request, Answer, T]
Evaluate = Callable[[Array, str], Answer]


class Pending:
    """Steps that wait side by side. Each request has an id, so answers may come in any order."""

    def __init__(self) -> None:
        self.requests: dict[int, Request] = {}  # Oldest first.
        self._waiting: dict[int, Steps[None]] = {}
        self._ids = itertools.count()

    def start(self, steps: Steps[None]) -> None:
        self._resume(steps, None)

    def answer(self, request_id: int, answer: Answer) -> None:
        del self.requests[request_id]
        self._resume(self._waiting.pop(request_id), answer)

    def _resume(self, steps: Steps[None], answer: Any) -> None:
        try:
            request, request_id = steps.send(answer), next(self._ids)
        except StopIteration:
            return
        self.requests[request_id], self._waiting[request_id] = request, steps


def answer_all(steps: Steps[T], evaluate: Evaluate) -> T:
    answer: Any = None
    while True:
        try:
            points, kind = steps.send(answer)
        except StopIteration as end:
            return end.value
        answer = evaluate(points, kind)


def with_values_of(function: Callable[[Array], Array], steps: Steps[T]) -> T:
    """Run steps that ask only for values at rows, which `function` gives."""
    return answer_all(steps, lambda points, _: (function(points), None))


def size_of(points: Array) -> int:
    return len(points) if points.ndim == 2 else 1


def joined(answers: list[Answer], join: Callable[[Any], Array] = np.array) -> Answer:
    values, gradients = zip(*answers, strict=True)
    return (
        None if values[0] is None else join(values),
        None if gradients[0] is None else join(gradients),
    )


def part_of(answer: Answer, rows: int | slice) -> Answer:
    """Return the answer for one point of a batch, or for several."""
    values, gradients = answer
    if values is not None:
        values = values[rows] if isinstance(rows, slice) else float(values[rows])
    return values, None if gradients is None else gradients[rows].copy()
