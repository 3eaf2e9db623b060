"""Fresh starts: in the whole box, or around x₀ or the incumbent without one."""

import math

import numpy as np

from nlqn.core.requests import Steps
from nlqn.core.space import Array
from nlqn.moves import tuning
from nlqn.search.descent import Start
from nlqn.search.move import Move, View, lowest_of, sample_count


class Starts(Move):
    """Multistart, mostly from the lowest point of a small Latin hypercube."""

    is_independent = True

    def __init__(self) -> None:
        self._count = 0

    def propose(self, view: View) -> Steps[Start]:
        self._count += 1
        # Some starts are not screened, since the lowest samples may all lie in one wide basin.
        is_plain = self._count % tuning.PLAIN_EVERY == 0
        count = 1 if is_plain else sample_count(view)
        points = scattered(view, count)
        if is_wide := view.by_factors.any() and view.rng.random() < 0.5:
            points = np.where(view.by_factors, log_uniform(view, count), points)
        start = yield from lowest_of(points, 1.0)
        if is_wide:
            start.scales = scales_at(view, start.x)
        start.is_thorough = is_plain
        return start


def log_uniform(view: View, count: int) -> Array:
    """Return points some decades around x₀ or, half of the time, anywhere between two bounds."""
    space, rng = view.space, view.rng
    signs, sizes = np.where(space.upper > 0, 1, -1), np.abs(space.start)
    least, most = np.sort(np.abs([space.lower, space.upper]), axis=0)
    sizes, factor = np.where(sizes > least, sizes, view.first_scales), 10**tuning.DECADES
    is_whole = (least > 0) & (most < space.horizon / 2) & (rng.random() < 0.5)
    low = np.where(is_whole, least, np.maximum(sizes / factor, least))
    high = np.where(is_whole, most, np.minimum(sizes * factor, most))
    return space.clip(signs * low * (high / low) ** rng.random((count, space.n)))


def scales_at(view: View, x: Array) -> Array:
    return np.where(view.by_factors & (x != 0), np.abs(x), view.scales)


def scattered(view: View, count: int) -> Array:
    """Return a Latin hypercube."""
    space, rng = view.space, view.rng
    strata = rng.random((count, space.n)).argsort(axis=0)
    fractions = (strata + rng.random(strata.shape)) / count
    centre, scales = space.start, view.first_scales
    if rng.random() < 0.5 and view.value < math.inf:
        centre, scales = view.x, view.scales
    low = np.where(view.boxed, space.lower, np.maximum(centre - scales, space.lower))
    high = np.where(view.boxed, space.upper, np.minimum(centre + scales, space.upper))
    points = low * (1 - fractions) + high * fractions
    if not view.are_scales_given and rng.random() < 0.5:
        # A rate or a concentration is unsure in its order of magnitude, and keeps its sign.
        is_size = ~view.boxed & (np.abs(centre) > scales / 3) & (np.abs(centre) < 3 * scales)
        # The variables of a sample share most of their factor, so that some samples are small in
        # all of them.
        common, own = rng.uniform(-1, 0.4, (count, 1)), 0.3 * (2 * fractions - 1)
        # Far larger rates can make a simulation slow.
        factors = np.minimum(tuning.MAGNITUDES ** (common + own), 10)
        points = np.where(is_size, centre * factors, points)
    return space.clip(points)
