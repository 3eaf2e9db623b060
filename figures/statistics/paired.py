"""The mean of paired differences over problems and seeds, with a bootstrap interval.

A problem's mean already holds the noise of its seeds. Resampling problems and then seeds would
count that noise twice, so the problems' means are first shrunk by as much as it explains (Davison
and Hinkley, Bootstrap Methods and their Application, Section 3.8).
"""

import math

import numpy as np
from scipy import special

from problems.base import Array

RESAMPLES, CHUNK = 2000, 100
TAIL = 0.025
SHARED_SEED_LEVEL = 0.01


def mean_with_interval(differences: Array, rng: np.random.Generator) -> tuple[float, float, float]:
    """A row is a problem, a column a seed, and NaN a missing pair. Problems weigh the same."""
    estimate = float(np.nanmean(differences, axis=1).mean())
    if np.isfinite(differences).sum() < 2:
        return estimate, -math.inf, math.inf
    parts = _error_parts(differences)
    errors = sum(_resampled_sums(part, rng) for part in parts)
    if not np.any(errors):
        return estimate, estimate, estimate
    # Percentiles of a small sample lie too close: widen them to Student's.
    width = special.stdtrit(_degrees_of_freedom(*parts), TAIL) / special.ndtri(TAIL)
    low, high = estimate + width * np.quantile(errors, [TAIL, 1 - TAIL])
    return estimate, float(low), float(high)


def share_with_interval(wins: Array) -> tuple[float, float, float]:
    """As `mean_with_interval`, for 1, ½ or 0 from each pair.

    Resampling finds no doubt where all pairs agree. So this is Student's interval for the same
    variance, with one win and one loss added, as Bonett and Price (2012) add them.
    """
    estimate, pairs = float(np.nanmean(wins, axis=1).mean()), int(np.isfinite(wins).sum())
    if pairs < 2:
        return estimate, 0.0, 1.0
    parts = _error_parts(wins)
    variance = sum(np.nansum(part**2) for part in parts)
    centre = (pairs * estimate + 1) / (pairs + 2)
    squares = pairs**2 * variance + pairs * (estimate - centre) ** 2 + centre**2 + (1 - centre) ** 2
    freedom = _degrees_of_freedom(*parts) if variance else pairs - 1
    reach = -special.stdtrit(freedom, TAIL) * math.sqrt(squares) / (pairs + 2)
    return estimate, max(centre - reach, 0.0), min(centre + reach, 1.0)


def _error_parts(differences: Array) -> tuple[Array, Array]:
    """Return the mean's error from the choice of problems, and that from the seeds."""
    means, counts = np.nanmean(differences, axis=1), np.isfinite(differences).sum(axis=1)
    estimate, problems = means.mean(), len(means)
    # Each part is a table whose rows are resampled apart, scaled so that it sums to an error.
    scales = problems * np.sqrt(counts * np.maximum(counts - 1, 1))
    by_seed = (differences - means[:, None]) / scales[:, None]
    noise = np.nansum(by_seed**2)
    by_problem = (means - estimate)[None] / math.sqrt(problems * max(problems - 1, 1))
    if total := (by_problem**2).sum():
        by_problem *= math.sqrt(max(1 - noise / total, 0))
    if _seeds_are_shared(by_seed):  # Then whole seeds are drawn.
        by_seed = np.nansum(by_seed, axis=0, keepdims=True)[:, np.isfinite(by_seed).any(axis=0)]
    return by_problem, by_seed


def _seeds_are_shared(deviations: Array) -> bool:
    """Test whether a seed moves all problems alike, as when one draw steers a solver on each."""
    between = np.isfinite(deviations).any(axis=0).sum() - 1
    within = _freedom(deviations) - between
    alone, together = np.nansum(deviations**2), (np.nansum(deviations, axis=0) ** 2).sum()
    if within < 1 or not alone:
        return False
    # The share of the squares that the seeds explain has a beta distribution if they do nothing.
    explained = min(together / alone * between / (between + within), 1)
    return bool(special.betaincc(between / 2, within / 2, explained) < SHARED_SEED_LEVEL)


def _resampled_sums(table: Array, rng: np.random.Generator) -> Array:
    """Draw each row's entries with replacement, and sum them all."""
    rows, _ = np.nonzero(is_present := np.isfinite(table))
    entries, counts = table[is_present], is_present.sum(axis=1)
    firsts = (counts.cumsum() - counts)[rows]
    draws = (rng.integers(counts[rows], size=(CHUNK, len(rows))) for _ in range(RESAMPLES // CHUNK))
    return np.concatenate([entries[firsts + picks].sum(axis=1) for picks in draws])


def _degrees_of_freedom(*parts: Array) -> float:
    """Satterthwaite's, for a sum of variances."""
    variances = np.array([np.nansum(part**2) for part in parts])
    shares = variances / variances.sum()
    return float(1 / (shares**2 / [max(_freedom(part), 1) for part in parts]).sum())


def _freedom(table: Array) -> int:
    return int(np.isfinite(table).sum()) - len(table)
