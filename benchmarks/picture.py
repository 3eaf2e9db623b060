"""Draws docs/method.png: `python -m benchmarks.picture`."""

from pathlib import Path
from typing import Any
from unittest.mock import patch

import matplotlib.pyplot as plt
import numpy as np

import nlqn
from nlqn.search.schedule import Schedule
from nlqn.smooth.descents import Descents
from problems.base import Array

COLOURS = {
    "from x₀": "#000000",
    "starts": "#0072b2",
    "hops": "#e69f00",
    "coordinate search": "#009e73",
    "trend": "#cc3399",
}
BEST, TURN = np.array([1.5, -1.0]), np.array([[0.8, 0.6], [-0.6, 0.8]])
SEED = 1  # The first whose run needs all four moves.


def rippled_bowl(x: Array) -> tuple[Any, Array]:
    z = (x - BEST) @ TURN.T
    value = (z * z + 12 * np.sin(2 * z) ** 2).sum(axis=-1)
    return value, (2 * z + 24 * np.sin(4 * z)) @ TURN


def recorded_run() -> list[tuple[str, int, Array, int]]:
    """Return each value's move, its descent's number or 0 for a sample, point and evaluations."""
    calls: list[tuple[str, int, Array, int]] = []
    move, descent, descents, spent = "from x₀", 0, 1, 0
    next_move, descend = Schedule.next, Descents.descend

    def noted_move(*arguments: Any) -> Any:
        nonlocal move, descent
        chosen = next_move(*arguments)
        move, descent = type(chosen).__name__.lower().replace("search", " search"), 0
        return chosen

    def noted_descent(self: Descents, start: Any) -> Any:
        nonlocal descent, descents
        descent = descents = descents + 1
        calls.append((move, descent, start.x, spent))
        return descend(self, start)

    def fun(x: Array) -> float:
        nonlocal spent
        spent += 1
        if not descent:
            calls.append((move, 0, x, spent))
        return rippled_bowl(x)[0]

    def jac(x: Array) -> Array:
        nonlocal spent
        spent += 1
        if descent:
            calls.append((move, descent, x, spent))
        return rippled_bowl(x)[1]

    with (
        patch.object(Schedule, "next", noted_move),
        patch.object(Descents, "descend", noted_descent),
    ):
        nlqn.minimize(fun, [-3.6, 3.9], jac=jac, bounds=[(-5, 5)] * 2, target=1e-6, rng=SEED)
    return calls


def draw(path: Path) -> None:
    figure, (land, course) = plt.subplots(
        1, 2, figsize=(10.5, 4.2), width_ratios=(1, 1.4), layout="constrained"
    )
    grid = np.stack(np.meshgrid(*[np.linspace(-5, 5, 200)] * 2), axis=-1)
    land.contourf(*grid.T, rippled_bowl(grid)[0].T, 20, cmap="Greys", alpha=0.45)
    calls = recorded_run()
    for move, descent in dict.fromkeys(call[:2] for call in calls):
        points, spent = map(
            np.array, zip(*(c[2:] for c in calls if c[:2] == (move, descent)), strict=True)
        )
        style: dict[str, Any] = {"color": COLOURS[move], "marker": ".", "linestyle": "-"}
        if not descent:
            style |= {"linestyle": "", "markersize": 4, "alpha": 0.55}
        land.plot(*points.T, **style)
        course.plot(spent, rippled_bowl(points)[0], **style)
    land.plot(*BEST, "*", color="white", markeredgecolor="black", markersize=13)
    land.set(xlabel="x₁", ylabel="x₂", aspect="equal", title="Dots are samples, lines descents")
    course.set(xlabel="evaluations", ylabel="value", title="The same points in order")
    course.set_ylim(bottom=-2)
    handles = [plt.Line2D([], [], color=colour, label=move) for move, colour in COLOURS.items()]
    figure.legend(handles=handles, loc="outside right center", frameon=False)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    draw(Path(__file__).parents[1] / "docs" / "method.png")
