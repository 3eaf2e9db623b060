"""The move that follows the trend: σ grows while the model sharpens, then works its way down."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.linalg.blas import dnrm2

from nlqn.adaptive.dense import fit_dense, orthogonal_directions
from nlqn.adaptive.landing import land, land_within_error, step_along
from nlqn.adaptive.limited import fit_limited
from nlqn.adaptive.model import DENSE_LIMIT, Frame, Model, spare_pairs
from nlqn.adaptive.pooled import Pool
from nlqn.adaptive.search import Search
from nlqn.driver.steps import CHUNK_NUMBERS, VALUE, Steps

GROWTH = 10.0
GROWTH_EVERY = 3  # Passes. Growth forgets the start, so it mostly finds the same point again.
PROBE_PAIRS, PROBE_FACTORS, PROBE_SLACK = 2, (math.sqrt(GROWTH), GROWTH), 3.0
EXACT_MISFIT, LOCAL_MISFIT = 1e-5, 0.15
FASTEST_SHRINK, SHRINK_AFTER_FAILURE = 0.3, 0.7
FAILURES = 3  # Models in a row that do not pay, before a pass ends.
MOST_DOUBLINGS = 6
FULL_FROM_VALUES = 12  # Variables. Up to here, even the first model from values has a full H.
AVERAGED_LIMIT, AVERAGED_RIPPLE, POOL_GROWTH = 100, 0.03, 0.5


class Trend:
    """A pass goes through the phases begin, grow, average, descend and give up, a model a step."""

    def __init__(self, search: Search, k: int | None) -> None:
        self._search, self._k, self._without = search, k, search.without
        self._phase: Callable[[], Steps[None]] = self._begin
        self._passes = self._restarts = 0
        self._x, self._scales = search.space.start, search.scales
        self._sigma = self._first = self._way_down = self._widest = 1.0
        self._lowest = self._last = math.inf
        self._failures = 0
        self._coarser: Model | None = None
        self._pool = Pool()
        self.is_promising = False

    def step(self) -> Steps[None]:
        if self._restarts != self._search.restarts:
            self._restarts = self._search.restarts
            if self._phase != self._begin:
                self._give_up()
        return self._phase()

    def _begin(self) -> Steps[None]:
        search, space = self._search, self._search.space
        self._x, self._scales = search.record.x, search.scales
        self._widest = float(((space.upper - space.lower) / self._scales).max()) / 4
        first = math.exp(search.rng.standard_normal()) if self._passes else 1.0
        self._sigma = self._first = self._way_down = min(first, self._widest)
        self._lowest = self._last = math.inf
        self._failures, self._coarser = 0, None
        may_grow = "growth" not in self._without and self._passes % GROWTH_EVERY == 0
        self._phase = self._grow if may_grow else self._descend
        return self._phase()

    def _grow(self) -> Steps[None]:
        """Widen the samples for as long as that sharpens the model, and probes say that it may."""
        frame = self._frame()
        model = yield from self._fit(frame)
        self._phase = self._descend
        if self._coarser and not (model and model.is_sharper_than(self._coarser)):
            self._sigma = self._way_down
            return
        if not (yield from self._follow(frame, model, is_growing=True)) or model is None:
            return
        # The first centre is a minimum, where a symmetric ripple cancels and hides the error.
        self._coarser = (
            model if self._coarser else replace(model, error=max(model.error, frame.sigma))
        )
        if model.misfit <= EXACT_MISFIT:
            return
        if frame.sigma >= self._widest:
            is_clean = model.ripple < AVERAGED_RIPPLE * model.rise and model.misfit > LOCAL_MISFIT
            if is_clean and len(self._x) <= AVERAGED_LIMIT and "pooling" not in self._without:
                self._phase, self._sigma, self._pool = self._average, frame.sigma, Pool()
                self.is_promising = True
        elif (yield from self._goes_on(frame, model)):
            self._phase, self._sigma = self._grow, min(GROWTH * frame.sigma, self._widest)
            self.is_promising = True

    def _average(self) -> Steps[None]:
        """The box stops the growth, so pool ever more samples of its full width."""
        search, n = self._search, len(self._x)
        frame = Frame(search.oracle, self._frame(margin=0.5).centre, self._sigma, self._scales)
        count = max(self._pairs(), int(POOL_GROWTH * self._pool.size))
        # Far out in every variable, but of uneven size, or H's diagonal would not show.
        sizes = np.minimum(frame.room(), 2) * search.rng.random((count, n)) ** 0.25
        offsets = sizes * search.rng.choice([-1.0, 1.0], (count, n))
        with_gradients = not search.oracle.is_costly and self._pool.size < 4 * n
        model = None
        if pairs := (yield from frame.sample_pairs(offsets, with_gradients)):
            self._pool.add(frame.centre / self._scales, pairs)
            model = self._pool.fit()
        if model is not None:
            self._x = search.space.clip(frame.centre + model.step * self._scales)
            found = yield from land(search, self._x, 0.0, max(model.error, 1e-3 * frame.sigma))
            if 2 * self._pool.size > n * n:  # The values now determine H.
                yield from land_within_error(search, model, self._scales)
            is_settled = search.minima.is_same(found, self._last) and self._pool.size > n * n
            self._last = found
        if model is None or is_settled or self._pool.size > 4 * n * n + 200:
            self._phase, self._sigma, self._pool = self._descend, self._way_down, Pool()
            self.is_promising = False

    def _descend(self) -> Steps[None]:
        """Narrow the samples in step with the moves."""
        frame = self._frame()
        yield from self._follow(frame, (yield from self._fit(frame)), is_growing=False)

    def _give_up(self) -> None:
        self._phase, self._passes, self.is_promising = self._begin, self._passes + 1, False

    def _follow(self, frame: Frame, model: Model | None, is_growing: bool) -> Steps[bool]:
        """Take the model's step, land in a minimum, and narrow σ. Say whether that was news."""
        search, minima, sigma = self._search, self._search.minima, frame.sigma
        repeated, pays, self.is_promising = False, False, False
        if model is None:
            self._sigma = sigma * FASTEST_SHRINK
        else:
            # The next centre is this point, and not the minimum next to it, which is ripple.
            self._x = yield from step_along(search, frame, model)
            length = max(model.error, 1e-3 * sigma)
            found = yield from land(search, self._x, min(sigma, self._first), length)
            gained, repeated = (
                minima.is_lower(found, self._lowest),
                minima.is_same(found, self._last),
            )
            if sigma < self._first and (repeated or model.misfit < LOCAL_MISFIT):
                self._give_up()
                return False
            self._lowest, self._last = min(self._lowest, found), found
            is_record = found == search.record.standing
            pays = (gained or is_growing) and (model.is_significant() or is_record)
            self.is_promising = pays and model.is_significant() and is_record
            moved = dnrm2((self._x - frame.centre) / self._scales) / math.sqrt(len(self._x))
            ratio = min(max(moved / sigma, FASTEST_SHRINK), 1 if gained else SHRINK_AFTER_FAILURE)
            self._sigma = self._way_down = min(self._first, ratio * sigma)
        self._failures = 0 if pays else self._failures + 1
        if self._failures >= FAILURES:
            self._give_up()
        return not repeated and self._failures < FAILURES

    def _goes_on(self, frame: Frame, model: Model) -> Steps[bool]:
        """Say whether a few values further out rise as the bowl predicts: no plateau, no wall."""
        if not model.rise > model.spread:
            return False
        offsets = orthogonal_directions(len(self._x), PROBE_PAIRS, self._search.rng)
        middle, _ = yield frame.centre, VALUE
        for factor in PROBE_FACTORS:
            if factor * frame.sigma >= self._widest:
                break
            values, _ = yield frame.both_ways(factor * offsets), VALUE
            ratio = (values.mean() - middle) / (factor**2 * model.rise)
            if not 1 / PROBE_SLACK < ratio < PROBE_SLACK:
                return False
        return True

    def _frame(self, margin: float = 1.0) -> Frame:
        """Its centre is the pass's point, moved clear of the bounds."""
        space = self._search.space
        clear = np.minimum(margin * self._sigma * self._scales, (space.upper - space.lower) / 2)
        centre = space.clip(np.clip(self._x, space.lower + clear, space.upper - clear))
        return Frame(self._search.oracle, centre, self._sigma, self._scales)

    def _pairs(self) -> int:
        n = len(self._x)
        pairs = max(self._k // 2, 2) if self._k else n + spare_pairs(n)
        if self._search.oracle.is_costly and not self._k and n <= FULL_FROM_VALUES:
            pairs += n * (n - 1) // 2
        # Like IPOP's restarts, each pass has twice the samples of the last.
        pairs <<= 0 if "doubling" in self._without else min(self._passes, MOST_DOUBLINGS)
        return pairs if n > DENSE_LIMIT else min(pairs, CHUNK_NUMBERS // n // 2)

    def _fit(self, frame: Frame) -> Steps[Model | None]:
        n, rng, use_values = len(self._x), self._search.rng, "values" not in self._without
        if n > DENSE_LIMIT:
            return (yield from fit_limited(frame, self._pairs(), use_values, rng))
        with_gradients = not (frame.oracle.is_costly and use_values)
        offsets = orthogonal_directions(n, self._pairs(), rng)
        if (pairs := (yield from frame.sample_pairs(offsets, with_gradients))) is None:
            return None
        if with_gradients:
            return fit_dense(pairs, use_values)
        pool = Pool()
        pool.add(frame.centre / self._scales, pairs)
        return pool.fit()
