"""A pass follows the trend: σ grows while the model sharpens, and then works its way down."""

import itertools
import math
from collections.abc import Generator
from dataclasses import replace
from typing import Any

import numpy as np

from nlqn.core.requests import CHUNK_NUMBERS, VALUE, Request, Steps
from nlqn.moves import tuning
from nlqn.moves.trend.dense import fit_dense, orthogonal_directions
from nlqn.moves.trend.limited import fit_limited
from nlqn.moves.trend.model import Frame, Model, Pairs
from nlqn.moves.trend.pooled import fit_pooled
from nlqn.moves.trend.step import scan, step_along
from nlqn.search.descent import Descent, Start
from nlqn.search.move import Move, View

DENSE_LIMIT, POOLED_LIMIT = 500, 100  # Limits of size, in variables.
EXACT = 1e-5  # By judgement. With a smaller misfit, wider samples have nothing to add.

# It yields requests, and ends each turn with a start or None. Then it is sent the value reached.
Script = Generator[Request | Start | None, Any, Any]


class Trend(Move):
    """Starts at the minimum of the paper's quadratic model, fitted at changing widths σ."""

    is_serial = True

    def __init__(self, k: int | None) -> None:
        self._k, self._script = k, self._passes()
        self._reached: float | None = None

    def propose(self, view: View) -> Steps[Start | None]:
        self._view = view
        item = self._script.send(self._reached)
        while isinstance(item, tuple):
            item = self._script.send((yield item))
        return item

    def learn(self, view: View, start: Start, end: Descent) -> None:
        self._reached = end.feasible_value

    def _passes(self) -> Script:
        for count in itertools.count():
            view = self._view
            self._x, self._scales, self._lowest = view.x, view.scales, math.inf
            self._widest = float(((view.space.upper - view.space.lower) / view.scales).max()) / 4
            spread = math.exp(view.rng.standard_normal()) if count else 1.0
            sigma = self._first = min(spread, self._widest)
            yield from self._grow(sigma)
            failures = 0
            while failures < tuning.FAILURES:
                sigma *= tuning.SHRINK
                has_improved = yield from self._start_from((yield from self._fit(sigma)))
                failures = 0 if has_improved else failures + 1

    def _grow(self, sigma: float) -> Script:
        """Widen the samples for as long as that sharpens the model, and probes say that it may."""
        model, error, without = (yield from self._fit(sigma)), math.inf, self._view.without
        while model and model.misfit > EXACT and "growth" not in without:
            if sigma < self._widest:
                self.is_promising = yield from self._rises_on(model)
            elif len(self._x) <= POOLED_LIMIT and "pooling" not in without:
                self.is_promising = model.is_a_rippled_bowl()
            else:
                break
            if not self.is_promising:
                break
            yield from self._start_from(model)
            self.is_promising = False
            if sigma >= self._widest:
                return (yield from self._average(model.pairs))
            # The first centre is a minimum, where a symmetric ripple cancels and hides the error.
            error = model.error if error < math.inf else max(model.error, sigma)
            sigma = min(tuning.GROWTH * sigma, self._widest)
            model = yield from self._fit(sigma)
            if not (model and model.is_significant() and model.error < error / 2):
                return
        yield from self._start_from(model)

    def _average(self, widest: Pairs) -> Script:
        """The box stops the growth, so pool ever more samples of its full width."""
        n, rng, space = len(self._x), self._view.rng, self._view.space
        sigma, offsets = widest.frame.sigma, orthogonal_directions(n, tuning.SPARE_PAIRS, rng)
        near = yield from self._frame(sigma / 2).sample(offsets, False)
        if near and near.unit * near.rises.mean() > widest.unit * widest.rises.mean():
            # f is steepest near the bottom, so it is a funnel that only looks like a bowl from
            # afar.
            return
        batches: list[Pairs] = []
        size, last, self.is_promising = 0, math.inf, True
        while size <= 4 * n * n:
            frame = replace(self._frame(sigma / 2), sigma=sigma)
            count = max(self._pairs(), size // 2)
            # The offsets are large in every variable, but uneven, since equal ones would hide H's
            # diagonal.
            offsets = np.minimum(frame.room(), 2) * rng.random((count, n)) ** 0.25
            offsets *= rng.choice([-1.0, 1.0], (count, n))
            pairs = yield from frame.sample(offsets, size < 4 * n and not frame.oracle.is_costly)
            if not (pairs and (model := fit_pooled(batches := [*batches, pairs]))):
                break
            self._x = space.clip(frame.centre + model.newton * sigma * self._scales)
            size += count
            found = yield Start(self._x, sigma)
            if 2 * size > n * n and model.hessian is not None:  # The values now determine H.
                # The model underrates its error, so further starts scatter along its flat
                # directions.
                errors = np.linalg.solve(model.hessian, rng.standard_normal((n, n // 2))).T
                errors *= model.error * model.hessian.diagonal().mean() * self._scales
                for error, factor in zip(errors, np.geomspace(1, 30, len(errors)), strict=True):
                    yield Start(space.clip(self._view.x + factor * error), factor * model.error)
            if size > n * n and not self._view.is_lower(*sorted((found, last))):
                break
            last = found
        self.is_promising = False

    def _start_from(self, model: Model | None) -> Script:
        """Have a descent start at the model's minimum, and say whether it ended lower."""
        if model is None:
            yield None
            return False
        view, n, sigma = self._view, len(self._x), min(model.pairs.frame.sigma, self._first)
        # The next centre is the model's minimum. The local minimum beside it is only ripple.
        self._x = yield from step_along(view, model)
        start = Start(self._x, sigma)
        if n > tuning.SCAN_FROM and "scan" not in view.without and not view.project:
            start = yield from scan(view, start, sigma * math.sqrt(n))
        lowest, self._lowest = self._lowest, min(self._lowest, (yield start))
        return view.is_lower(self._lowest, lowest)

    def _rises_on(self, model: Model) -> Steps[bool]:
        """Say whether a few values further out rise as the bowl predicts: no plateau, no wall."""
        pairs, frame = model.pairs, model.pairs.frame
        if not (rise := pairs.rises.mean()) > pairs.rises.std():
            return False
        offsets = orthogonal_directions(len(self._x), 2, self._view.rng)
        for factor in (math.sqrt(tuning.GROWTH), tuning.GROWTH):
            if factor * frame.sigma < self._widest:
                values, _ = yield frame.both_ways(factor * offsets), VALUE
                seen = 2 * (values.mean() - pairs.level) / pairs.unit
                if not 1 / 3 < seen / rise / factor**2 < 3:
                    return False
        return True

    def _fit(self, sigma: float) -> Steps[Model | None]:
        n, rng, frame = len(self._x), self._view.rng, self._frame(sigma)
        use_values = "values" not in self._view.without
        with_gradients = not (frame.oracle.is_costly and use_values)
        offsets = orthogonal_directions(n, self._pairs(), rng)
        if (pairs := (yield from frame.sample(offsets, with_gradients))) is None:
            return None
        if n > DENSE_LIMIT:
            return (yield from fit_limited(pairs, use_values, rng))
        return fit_dense(pairs, use_values) if with_gradients else fit_pooled([pairs])

    def _frame(self, sigma: float) -> Frame:
        """Return a frame around the pass's point, moved far enough from the bounds."""
        space = self._view.space
        clear = np.minimum(sigma * self._scales, (space.upper - space.lower) / 2)
        centre = space.clip(np.clip(self._x, space.lower + clear, space.upper - clear))
        return Frame(self._view.oracle, centre, sigma, self._scales)

    def _pairs(self) -> int:
        n = len(self._x)
        # The spare pairs leave residuals, which measure the ripple.
        spare = tuning.SPARE_PAIRS + min(n // 16, 10)
        if n > DENSE_LIMIT:
            return spare
        if self._k:
            return min(max(self._k // 2, 2), CHUNK_NUMBERS // n // 2)
        return n + spare
