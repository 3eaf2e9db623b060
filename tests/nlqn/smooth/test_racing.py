"""Each part of racing, and the evolution, against a run without it."""

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

import nlqn

SEEDS = range(7)


def runs(function, n, **options):
    options = {"jac": True, "bounds": [(-5, 5)] * n} | options
    starts = np.random.default_rng(0).uniform(-5, 5, (len(SEEDS), n))
    return [nlqn.minimize(function, starts[seed], rng=seed, **options) for seed in SEEDS]


def median(results, field="fun"):
    return np.median([result[field] for result in results])


def wells(x):
    """Each variable has a well within ±2, and higher ones outside."""
    return np.sum(0.05 * x * x - np.cos(1.5 * x - 0.3)), 0.1 * x + 1.5 * np.sin(1.5 * x - 0.3)


def test_a_short_run_also_starts_near_the_centre():
    with_it, without = (runs(wells, 20, budget=60, without=parts) for parts in ([], ["race"]))
    assert median(with_it) < -19 < -15 < median(without)


def test_a_good_guess_that_loses_the_race_is_still_followed():
    def hidden(x):
        """A bowl about the centre, and a narrow, curved valley that leads far lower."""
        if x[0] < 4:
            return x @ x, 2 * x
        z = 4 * (x - 4.5)
        return 10 * rosen(z) - 1, 40 * rosen_der(z)

    seen = []
    options = {"jac": True, "bounds": [(-5, 5)] * 6, "without": ["hops", "trend"], "budget": 3000}
    for seed in SEEDS:
        seen.append(nlqn.minimize(hidden, np.resize([4.2, 4.75], 6), rng=seed, **options).fun)
    assert max(seen) < 0.5 * hidden(np.full(6, 0.1))[0]
    assert np.median(seen) < -0.99


def test_restarts_are_independent_of_the_centre():
    points = []
    options = {"jac": True, "bounds": [(-5, 5)] * 2, "repeats": 3, "rng": 0}
    nlqn.minimize(lambda x: points.append(x.copy()) or wells(x), [4.0, -4.0], **options)
    assert sum((x == [1, -1]).all() for x in points) == 1


def test_a_hop_that_leads_back_is_not_followed_to_the_end():
    weights = np.logspace(0, 3, 10)
    options = {"budget": 4000, "bounds": None, "sigma0": 3}
    others = ["starts", "trend", "coordinate_search"]
    with_it, without = (
        runs(lambda x: (weights @ x**4 + x @ x, 4 * weights * x**3 + 2 * x), 10, **options | parts)
        for parts in ({"without": others}, {"without": [*others, "returns"]})
    )
    assert median(with_it, "nit") > 1.5 * median(without, "nit")


def test_the_evolution_goes_down_steps_that_have_no_slope():
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(8, 8)))[0] * np.logspace(0, 1, 8)

    def steps(x):
        return np.sum(np.round(3 * (x - 1.3) @ turn) ** 2)

    options = {"jac": np.zeros_like, "budget": 8000, "target": 0}
    with_it, without = (runs(steps, 8, without=p, **options) for p in ([], ["evolution"]))
    assert median(with_it) == 0 < median(without)


def test_the_evolution_takes_nothing_from_a_smooth_function():
    def valley(x):
        return rosen(x), rosen_der(x)

    with_it, without = (runs(valley, 8, budget=3000, without=p) for p in ([], ["evolution"]))
    assert median(with_it, "nit") == pytest.approx(median(without, "nit"), rel=0.1)


def test_coordinate_scans_narrow_to_a_fine_ripple(monkeypatch):
    def fine(x):
        z = 2 * np.pi * 2.3 * (x - 1.1)
        return np.sum((x - 1.1) ** 2 + 9 * (1 - np.cos(z))), 2 * (x - 1.1) + 41.4 * np.pi * np.sin(
            z
        )

    options = {"budget": 60_000, "target": 1e-6, "without": ["trend", "evolution", "hops"]}
    narrowed = median(runs(fine, 8, **options), "nfev")
    monkeypatch.setattr("nlqn.moves.tuning.NARROW", 0)
    assert narrowed < 0.5 * median(runs(fine, 8, **options), "nfev")


def test_scattered_starts_that_lead_back_still_count_as_hits():
    def bowl(x):
        """With a far dent, so that the starts do not all agree."""
        dent = 30 * np.exp(-(x - 4) @ (x - 4))
        return x @ x + np.sum(x**4) / 100 - dent, 2 * x + x**3 / 25 + 2 * dent * (x - 4)

    options = {"budget": 3000, "without": ["hops", "trend", "coordinate_search"]}
    assert min(result.hits[0] / result.nit for result in runs(bowl, 2, **options)) > 0.6


def test_the_race_costs_a_convex_function_one_point():
    def bowl(x):
        return np.sum(np.cosh(x - 4)), np.sinh(x - 4)

    options = {"target": 6 + 1e-6, "bounds": [(-5, 5)] * 6}
    with_it, without = (runs(bowl, 6, without=parts, **options) for parts in ([], ["race"]))
    assert median(with_it, "nfev") <= median(without, "nfev") + 3


def test_samples_join_the_race_where_the_centre_is_poor():
    def ring(x):
        value, slope = wells(x)
        hill = 30 * np.exp(-x @ x / 20)
        return value + hill, slope - hill * x / 10

    points = []
    options = {"jac": True, "bounds": [(-5, 5)] * 10, "vectorized": True, "budget": 150, "rng": 0}

    def columns(xs):
        points.append(xs.shape[1])
        values, slopes = zip(*map(ring, xs.T), strict=True)
        return np.array(values), np.array(slopes).T

    nlqn.minimize(columns, np.full(10, 3.9), **options)
    assert [width for width in points if width > 1][:2] == [12, 12]


def test_coordinate_scans_keep_the_whole_line_where_the_dips_are_far_apart():
    spans = []

    def coarse(xs):
        if xs.shape[1] > 1 and np.count_nonzero(span := np.ptp(xs, axis=1)) == 1:
            spans.append(span.max())
        return np.sum(0.3 * xs - np.cos(np.pi * xs), axis=0), 0.3 + np.pi * np.sin(np.pi * xs)

    runs(coarse, 10, vectorized=True, budget=1000, without=["trend", "hops", "starts", "evolution"])
    assert len(spans) > 50
    assert np.mean(np.array(spans) > 8) > 0.75


def test_jumps_along_one_variable_do_not_make_a_function_rugged():
    def schwefel(x):
        root = np.sqrt(abs(100 * x))
        return -100 * x @ np.sin(root), -100 * (np.sin(root) + root / 2 * np.cos(root))

    with_it, without = (runs(schwefel, 30, budget=3000, without=p) for p in ([], ["evolution"]))
    assert sum(a.nit == b.nit for a, b in zip(with_it, without, strict=True)) >= 4
