"""Choosing a start from a few candidates."""

from nlqn.core.requests import VALUE, Steps
from nlqn.core.space import Array
from nlqn.search.descent import Start
from nlqn.search.move import View


def sample_count(view: View) -> int:
    """Return how many candidates to screen. Under constraints, each would need a projection."""
    if view.project or "screening" in view.without:
        return 1
    return view.samples // view.oracle.value_cost


def lowest_of(points: Array, length: float) -> Steps[Start]:
    """A lone candidate needs no value yet."""
    if len(points) == 1:
        return Start(points[0], length)
    return start_at(points, *(yield points, VALUE), length)


def start_at(points: Array, values: Array, gradients: Array | None, length: float) -> Start:
    """Return the lowest point, with all that has been paid for there."""
    row = values.argmin()
    gradient = None if gradients is None else gradients[row].copy()
    return Start(points[row].copy(), length, float(values[row]), gradient)
