"""Returns, the evolution and the coordinate search, each against a run without it."""

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

import nlqn
from nlqn.moves.evolution import expected_norm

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


def test_the_first_descent_is_from_the_users_start():
    """A start at 4 lies in the well at 4.2, though the wells nearer to the centre are lower."""
    ends = []
    options = {"jac": True, "bounds": [(-5, 5)] * 6, "sigma0": 1}
    nlqn.minimize(wells, np.full(6, 4.0), callback=lambda x: ends.append(x) or True, **options)
    assert ends[0] == pytest.approx(4.2, abs=0.02)


@pytest.mark.parametrize("n", [1, 2, 30])
def test_the_evolution_knows_the_length_of_a_normal_vector(n):
    lengths = np.linalg.norm(np.random.default_rng(0).standard_normal((100_000, n)), axis=1)
    assert expected_norm(n) == pytest.approx(lengths.mean(), rel=0.01)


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
