"""The move that starts afresh: in the whole box, or around x₀ where there is none."""

import math

import numpy as np

from nlqn.adaptive.search import FIRST_STEP, Search
from nlqn.driver.steps import Steps
from nlqn.inputs.space import Array
from nlqn.local.descent import Descent, State

SCREENED, UNSCREENED_EVERY = 12, 3
THOROUGH_EVERY = 4
KEPT_NUMBERS, MOST_KEPT = 2000, 200
OPTIMISM = 100.0  # Far from a minimum, a descent's model predicts less than near one.
MAGNITUDES = 300.0  # A guessed size may be this many times too large.
KNOWN_BASIN = 0.03  # In units of the scales.


class Starts:
    """Screens a space-filling sample, and descends from its best point far from lower ones."""

    def __init__(self, search: Search) -> None:
        self._search, self._count = search, 0
        n = search.space.n
        self._points, self._values = np.empty((0, n)), np.empty(0)
        self._unused = np.empty(0, dtype=bool)
        self._drawn = 0

    def step(self) -> Steps[None]:
        search = self._search
        self._count += 1
        # The lowest samples can all lie in one wide basin, or on a plateau.
        screens = search.constraints is None and "screening" not in search.without
        if self._count % UNSCREENED_EVERY == 0 or not screens:
            yield from self._descend(self._draw(1)[0], None)
            return
        points, values, _ = yield from search.screen(self._draw(SCREENED))
        self._remember(points, values)
        best = self._best_unused()
        self._unused[best] = False
        yield from self._descend(self._points[best], (float(self._values[best]), None))

    def restart(self) -> Steps[None]:
        """Descend from a point that owes nothing to the minima so far."""
        return self._descend(self._draw(1, is_independent=True)[0], None)

    def _draw(self, count: int, is_independent: bool = False) -> Array:
        """Return a Latin hypercube."""
        search, space, rng = self._search, self._search.space, self._search.rng
        strata = rng.permuted(np.tile(np.arange(count), (space.n, 1)), axis=1).T
        shares = (strata + rng.random(strata.shape)) / count
        centre, scales = space.start, search.first_scales
        if not is_independent and rng.random() < 0.5 and search.record.standing < math.inf:
            centre, scales = search.record.x, search.scales
        boxed = search.boxed
        low = np.where(boxed, space.lower, np.maximum(centre - scales, space.lower))
        high = np.where(boxed, space.upper, np.minimum(centre + scales, space.upper))
        points = low * (1 - shares) + high * shares
        if not search.hints.are_given and rng.random() < 0.5:
            # A rate or a concentration is unsure in its order of magnitude, and keeps its sign.
            is_size = ~boxed & (np.abs(centre) > scales / 3) & (np.abs(centre) < 3 * scales)
            factors = MAGNITUDES ** (rng.random() * (1.4 * shares - 1))
            points = np.where(is_size, centre * factors, points)
        return space.clip(points)

    def _remember(self, points: Array, values: Array) -> None:
        self._drawn += len(points)
        kept = min(max(KEPT_NUMBERS // points.shape[1], SCREENED), MOST_KEPT)
        values = np.append(self._values, values)
        order = np.argsort(values, kind="stable")[:kept]
        self._points, self._values = np.concatenate((self._points, points))[order], values[order]
        self._unused = np.append(self._unused, np.ones(len(points), dtype=bool))[order]

    def _best_unused(self) -> int:
        """The rule of multi-level single linkage (Rinnooy Kan and Timmer, 1987)."""
        search, scales = self._search, self._search.first_scales
        radius = (math.log(self._drawn) / self._drawn) ** (1 / len(scales))
        unused = np.flatnonzero(self._unused).tolist()
        for index in unused[: 2 * SCREENED]:
            x = self._points[index]
            is_near = (np.abs(self._points[:index] - x) <= radius * scales).all(axis=1)
            if not is_near.any() and search.minima.nearest(x, scales)[1] > radius / 2:
                return index
        return unused[0] if unused else 0

    def _descend(self, x: Array, known: tuple[float, None] | None) -> Steps[None]:
        search = self._search
        # Some go all the way: a slow valley looks hopeless, and higher minima are of interest too.
        is_thorough = self._count % THOROUGH_EVERY == 0
        bound_for = None

        def enough(descent: Descent) -> bool:
            nonlocal bound_for
            minimum, distance = search.minima.nearest(descent.x, search.scales)
            height = descent.value - minimum.value if minimum else math.inf
            if distance < KNOWN_BASIN and descent.gain / 4 < height < 2 * descent.gain:
                bound_for = minimum
                return True
            return not is_thorough and search.is_hopeless(descent, OPTIMISM)

        # While all agree, only a whole descent shows that this one does too.
        is_witness = search.consensus.wants_starts
        descent = yield from search.descend(x, FIRST_STEP, None if is_witness else enough, known)
        if known is None:
            search.note_travel(x, descent)
        if bound_for is not None:
            bound_for.hits += 1
            descent.x, descent.value, descent.gradient = bound_for.x, bound_for.value, None
            descent.state = State.CONVERGED
            search.enter(descent)
        if is_witness or descent.state is not State.OPEN:
            search.consensus.note(descent.standing, descent.value < descent.first_value)
