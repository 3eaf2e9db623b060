"""Runs several steps side by side, by merging their requests into batches."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from nlqn.core.requests import BOTH, GRADIENT, IMAGINARY, VALUE, Request, Steps, size_of


@dataclass
class Lane:
    steps: Steps[None]
    request: Request


def in_lockstep(new_steps: Callable[[], Steps[None] | None], batch_size: int) -> Steps[None]:
    """Keep about `batch_size` points waiting, until `new_steps` gives None and all have ended."""
    lanes: list[Lane] = []

    def resume(steps: Steps[None], answer: Any) -> None:
        with contextlib.suppress(StopIteration):
            lanes.append(Lane(steps, steps.send(answer)))

    while True:
        # A batch of samples ends soon, so it counts as one descent.
        while len(lanes) < batch_size:
            if (steps := new_steps()) is None:
                break
            resume(steps, None)
        if not lanes:
            return
        for kind in (VALUE, BOTH, GRADIENT, IMAGINARY):
            served = [lane for lane in lanes if lane.request[1] == kind]
            if not served:
                continue
            lanes[:] = [lane for lane in lanes if lane.request[1] != kind]
            values, gradients = yield np.vstack([lane.request[0] for lane in served]), kind
            first = 0
            for lane in served:
                points = lane.request[0]
                rows = slice(first, first + len(points)) if points.ndim == 2 else first
                first += size_of(points)
                value = None if values is None else values[rows]
                value = float(value) if points.ndim == 1 and value is not None else value
                resume(lane.steps, (value, None if gradients is None else gradients[rows].copy()))
