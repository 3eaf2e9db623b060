"""The trend's model from every batch of pairs so far, with H fitted to the values as well.

It serves where gradients are costly, and where a box keeps σ too small to drown the ripple.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from nlqn.adaptive.model import TINY, Model, Pairs, mean_square
from nlqn.fit import Design, eigh
from nlqn.inputs.space import Array

CG_STEPS, CG_TOLERANCE = 40, 1e-7


class Pool:
    """Batches of one σ about any centres, which are in units of the scales."""

    def __init__(self) -> None:
        self._batches: list[tuple[Array, Pairs]] = []

    @property
    def size(self) -> int:
        return sum(len(pairs.offsets) for _, pairs in self._batches)

    def add(self, centre: Array, pairs: Pairs) -> None:
        self._batches.append((centre, pairs))

    def fit(self) -> Model | None:
        """Return the model about the latest centre."""
        centre, latest = self._batches[-1]
        offsets, differences, changes = (
            self._all(name) for name in ("offsets", "differences", "changes")
        )
        n, variance = len(centre), self._value_variance()
        hessian, entry_variance = self._curvature(offsets, changes, variance)
        if not np.isfinite(hessian).all():
            return None

        # An earlier batch tells the slope at its own centre, and H carries that here.
        shifts = np.concatenate(
            [np.tile((c - centre) / p.sigma, (len(p.offsets), 1)) for c, p in self._batches]
        )
        carried = differences - ((offsets @ hessian) * shifts).sum(axis=1)
        doubt = entry_variance * (offsets**2).sum(axis=1) * (shifts**2).sum(axis=1)
        weights = 1 / np.sqrt(variance + doubt)
        design = Design(offsets * weights[:, None])
        spread = np.where(design.unsampled, np.inf, design.spread)
        slope = design.basis @ ((weights * carried) @ design.offsets @ design.basis / spread)

        eigenvalues, basis = eigh(hessian)
        curvatures = np.maximum(np.abs(eigenvalues), math.sqrt(n * entry_variance + TINY))
        newton = -basis @ (slope @ basis / curvatures)
        ripple, slope_error = math.sqrt(variance), math.sqrt(np.mean(1 / spread))
        misfit = latest.misfit_of_values(ripple)
        return latest.model(
            newton, slope_error, curvatures, ripple, misfit, basis * curvatures @ basis.T
        )

    def _all(self, name: str) -> Array:
        return np.concatenate([getattr(pairs, name) for pairs in self._in_one_unit()])

    def _in_one_unit(self) -> list[Pairs]:
        unit = self._batches[-1][1].unit
        return [
            replace(
                p,
                **{k: getattr(p, k) * (p.unit / unit) for k in ("differences", "rises", "changes")},
            )
            for _, p in self._batches
        ]

    def _value_variance(self) -> float:
        """Return the ripple's variance in (f₊ − f₋) / 2, from what a slope leaves of the latest."""
        pairs = self._batches[-1][1]
        slope, _, rank, _ = np.linalg.lstsq(pairs.offsets, pairs.differences)
        spare = len(pairs.offsets) - rank
        if spare < 1:
            return mean_square(pairs.differences)
        return mean_square(pairs.differences - pairs.offsets @ slope) * len(pairs.offsets) / spare

    def _curvature(self, offsets: Array, changes: Array, variance: float) -> tuple[Array, float]:
        """Return H and the variance of an entry, by conjugate gradients on the normal equations.

        The rises give dᵀHd. The prior is the gradients' fit or, without them, the mean curvature.
        """
        n, batches = offsets.shape[1], self._in_one_unit()
        rises, squares = self._all("rises"), (offsets**2).sum(axis=1)
        if len(changes):
            design = Design(np.concatenate([p.offsets for p in batches if len(p.changes)]))
            prior = design.basis @ design.curvature(changes) @ design.basis.T
            prior_variance = mean_square(changes - design.offsets @ prior) / (
                2 * design.spread.mean()
            )
        else:
            prior = np.eye(n) * rises.sum() / (squares.sum() + TINY)
            prior_variance = mean_square(rises - squares * prior[0, 0]) / mean_square(squares) / 2
        # The ripple at a batch's centre is in all its rises, so a constant must absorb it.
        ends = np.cumsum([len(p.offsets) for p in batches])[:-1]

        def centred(numbers: Array) -> Array:
            return np.concatenate([part - 0.9 * part.mean() for part in np.split(numbers, ends)])

        def forms(matrix: Array) -> Array:
            return ((offsets @ matrix) * offsets).sum(axis=1)

        def spread_back(numbers: Array) -> Array:
            return ((offsets.T * centred(centred(numbers))) @ offsets).ravel()

        ridge = 2 * variance / prior_variance
        normal = LinearOperator(
            (n * n, n * n), lambda v: spread_back(forms(v.reshape(n, n))) + ridge * v, dtype=float
        )
        right = spread_back(rises - forms(prior))
        change = cg(normal, right, rtol=CG_TOLERANCE, maxiter=CG_STEPS)[0].reshape(n, n)
        spare = max(len(offsets) - n * (n + 1) / 2, 0)
        precision = 1 / prior_variance + spare * mean_square(offsets) ** 2 / variance
        return prior + change, 1 / precision
