"""How a method asks for evaluations: it yields a request, and is sent the answer.

A request is (points, kind), with one point or with rows, all within the box. The answer is
(values, gradients), with None for what was not computed. A value that is not finite is inf.
"""

from collections.abc import Callable, Generator
from typing import Any, TypeVar

import numpy as np

from nlqn.core.space import Array

# The kinds of request, which are also the methods of `UserFunctions`.
VALUE = "value"  # With jac=True, the gradient comes too.
BOTH = "both"  # A call of `fun_and_jac`.
GRADIENT = "gradient"
IMAGINARY = "imaginary"  # The imaginary part of the value at a complex point.
# A fit's Jacobian at one point. A `LinearModel` comes in the gradient's place.
JACOBIAN = "jacobian"
MERGEABLE = (VALUE, BOTH, GRADIENT, IMAGINARY)  # The kinds that can be merged into batches.
ANY = "any"  # It lists requests of one point each, and whichever ends first is answered.

CHUNK_NUMBERS = 2**21  # A limit of size: the coordinates that one chunk of a batch holds.

T = TypeVar("T")
Request = tuple[Array, str]
Answer = tuple[Any, Any]
Steps = Generator[Request, Answer, T]
Evaluate = Callable[[Array, str], Answer]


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


def key_of(request: Request) -> tuple[bytes, str]:
    return request[0].tobytes(), request[1]


def size_of(points: Array) -> int:
    return len(points) if points.ndim == 2 else 1


def joined(answers: list[Answer], join: Callable[[Any], Array] = np.array) -> Answer:
    values, gradients = (None if p[0] is None else join(p) for p in zip(*answers, strict=True))
    return values, gradients


def part_of(answer: Answer, rows: int | slice) -> Answer:
    """Return the answer for one point of a batch, or for several."""
    values, gradients = answer
    if values is not None:
        values = values[rows] if isinstance(rows, slice) else float(values[rows])
    return values, None if gradients is None else gradients[rows].copy()
