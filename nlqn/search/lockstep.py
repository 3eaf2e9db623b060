"""Runs several steps side by side, by merging their requests into batches."""

from collections.abc import Callable

import numpy as np

from nlqn.core.requests import BOTH, GRADIENT, IMAGINARY, VALUE, Pending, Steps, part_of


def in_lockstep(new_steps: Callable[[], Steps[None] | None], batch_size: int) -> Steps[None]:
    """Keep `batch_size` requests waiting, until `new_steps` gives None and all have ended."""
    if batch_size == 1:
        while steps := new_steps():
            yield from steps
        return
    pending = Pending()
    while True:
        # A batch of samples ends soon, so it counts as one descent.
        while len(pending.requests) < batch_size and (steps := new_steps()):
            pending.start(steps)
        if not pending.requests:
            return
        for kind in (VALUE, BOTH, GRADIENT, IMAGINARY):
            if served := {key: x for key, (x, its) in pending.requests.items() if its == kind}:
                blocks = [x if x.ndim == 2 else x[None] for x in served.values()]
                answer, first = (yield np.concatenate(blocks), kind), 0
                for (request_id, x), block in zip(served.items(), blocks, strict=True):
                    rows = slice(first, first + len(x)) if x is block else first
                    pending.answer(request_id, part_of(answer, rows))
                    first += len(block)
