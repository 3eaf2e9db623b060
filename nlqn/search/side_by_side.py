"""Runs several steps side by side: in merged batches, or each as its answers come."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np

from nlqn.core.requests import ANY, MERGEABLE, Request, Steps, joined, key_of, part_of

NewSteps = Callable[[], Steps[None] | None]
Pending = dict[Steps[None], Request]  # The request that each waits for, oldest first.


def in_lockstep(new_steps: NewSteps, batch_size: int) -> Steps[None]:
    """Keep `batch_size` requests waiting, until `new_steps` gives None and all have ended."""
    while batch_size == 1 and (steps := new_steps()):
        yield from steps
    pending: Pending = {}
    while batch_size > 1:
        # A batch of samples ends soon, so it counts as one descent.
        while len(pending) < batch_size and (steps := new_steps()):
            _resume(pending, steps, None)
        if not pending:
            return
        for kind in MERGEABLE:
            if served := {steps: x for steps, (x, its) in pending.items() if its == kind}:
                answer, first = (yield np.vstack(list(served.values())), kind), 0
                for steps, x in served.items():
                    rows = slice(first, first + len(x)) if x.ndim == 2 else first
                    _resume(pending, steps, part_of(answer, rows))
                    first += len(x) if x.ndim == 2 else 1


def asynchronously(new_steps: NewSteps, batch_size: int) -> Steps[None]:
    """Keep `batch_size` single calls under way. The order of their answers decides all else."""
    pending: Pending = {}
    parts: dict[Steps[None], list[Any]] = {}  # The answers so far to each request, by row.
    calls: list[tuple[Steps[None], int, Request]] = []  # The first `batch_size` are under way.
    while True:
        for steps in [steps for steps in pending if steps not in parts]:
            points, kind = pending[steps]
            calls += [(steps, row, (x, kind)) for row, x in enumerate(np.atleast_2d(points))]
            parts[steps] = [None] * len(np.atleast_2d(points))
        if len(calls) < batch_size and (begun := new_steps()):
            _resume(pending, begun, None)
            continue
        wanted: Any = [request for _, _, request in calls[:batch_size]]
        if not wanted:
            return
        key, answer = yield wanted, ANY
        steps, row, _ = calls.pop([*map(key_of, wanted)].index(key))
        parts[steps][row] = answer
        if all(parts[steps]):
            whole = joined(parts.pop(steps))
            _resume(pending, steps, whole if pending[steps][0].ndim == 2 else answer)


def _resume(pending: Pending, steps: Steps[None], answer: Any) -> None:
    pending.pop(steps, None)
    with contextlib.suppress(StopIteration):
        pending[steps] = steps.send(answer)
