"""Fits without a box, and with a poor guess or none."""

import warnings
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
from numpy.testing import assert_allclose
from scipy.optimize import OptimizeWarning

import nlqn
from nlqn.core.requests import answer_all
from nlqn.fitting.labels import reordered
from problems import plain

T = np.linspace(0, 10, 200)


def noise(seed, size=200):
    return np.random.default_rng(seed).normal(size=size)


def quiet_fit(*arguments, **options):
    with warnings.catch_warnings(action="ignore", category=OptimizeWarning):
        return nlqn.curve_fit(*arguments, full_output=True, **options)


def peak(x, height, place, width, level):
    return level + height * np.exp(-(((x - place) / width) ** 2) / 2)


def cycle(t, height, period, phase, level):
    return level + height * np.sin(2 * np.pi * t / period + phase)


@pytest.mark.parametrize(
    "which",
    [
        *("peaks/metres", "peaks/wings", "peaks/doublet", "dips/resonances", "periods/fast"),
        *("uneven/random", "uneven/star", "steps/counts", "steps/pulse", "images/beam"),
        *("laws/arrhenius", "laws/diode"),
    ],
)
def test_each_kind_is_solved_and_settles(which):
    recipe, successes = plain.RECIPES[which], 0
    for seed in range(4):
        function = plain.build(which, len(recipe.typical), seed)
        given = (*function.curve[:3], recipe.p0, function.curve.sigma)
        found, _, information, *_ = quiet_fit(*given, bounds=recipe.bounds, rng=seed)
        successes += function.value(found) < function.minimum + 4 and information["settled"]
        if successes == 2:
            break
    assert successes == 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(3))
def test_a_fast_sine_is_found_in_few_calls_and_without_a_word(seed):
    y = 2 * np.sin(30 * T) + 0.1 * noise(seed)
    fit = nlqn.curve_fit(
        lambda t, a, w: a * np.sin(w * t), T, y, [1, 1], rng=seed, full_output=True
    )
    assert_allclose(fit[0], [2, 30], rtol=0.03)
    assert fit[2]["nfev"] < 1000


@pytest.mark.parametrize("period", [9.6, 47])
@pytest.mark.parametrize("seed", range(4))
def test_without_a_guess_a_period_wins_over_its_aliases(period, seed):
    years = np.arange(150.0)
    y = cycle(years, 2, period, 1, 5) + 0.3 * noise(seed, 150)
    assert abs(quiet_fit(cycle, years, y, rng=seed)[0][1]) == pytest.approx(period, rel=0.03)


@pytest.mark.parametrize("seed", range(3))
def test_a_phase_that_is_all_rounding_is_no_exact_fit(seed):
    milliseconds = 1.7e12 + 3.6e6 * np.arange(200)
    y = cycle(milliseconds, 4, 8.64e7, 1, 15) + noise(seed)
    found, *_, message, _ = quiet_fit(cycle, milliseconds, y, rng=seed)
    assert "exact" not in message
    assert abs(found[1]) == pytest.approx(8.64e7, rel=0.03)


def test_a_parameter_far_below_its_start_gets_its_error():
    def decay(t, height, lifetime):
        return height * np.exp(-t / lifetime)

    t = 1e-19 * T
    y = decay(t, 3, 2e-19) + 0.05 * noise(0)
    theirs = scipy.optimize.curve_fit(decay, T, y, [3, 2])[1].diagonal() * [1, 1e-38]
    assert_allclose(nlqn.curve_fit(decay, t, y, rng=0)[1].diagonal(), theirs, rtol=1e-3)


def test_without_a_guess_the_model_may_overflow_at_ones():
    years = np.arange(1950.0, 2020)
    y = 1e-25 * np.exp(0.03 * years) * (1 + 0.02 * noise(0, 70))
    found = quiet_fit(lambda t, a, k: a * np.exp(k * t), years, y, rng=0)[0]
    assert found[1] == pytest.approx(0.03, rel=0.03)


@pytest.mark.parametrize("form", ["grids", "columns", "table"])
def test_an_images_coordinates_may_come_in_any_form(form):
    grids = np.meshgrid(np.arange(500.0, 524), np.arange(900.0, 920))
    columns = np.reshape(grids, (2, -1)).T
    xdata = {"grids": tuple(grids), "columns": columns, "table": pd.DataFrame(columns)}[form]

    def spot(_, height, x, y, width):
        return peak(np.hypot(*(columns - [x, y]).T), height, 0, width, 0)

    z = spot(None, 5, 517, 904, 1.5) + 0.2 * noise(0, 480)
    assert_allclose(quiet_fit(spot, xdata, z, rng=0)[0][1:3], [517, 904], atol=0.2)


def test_least_squares_finds_a_second_tone_by_its_ratio_to_the_first():
    def tones(p):
        return p[0] * np.sin(p[1] * t) + p[2] * np.sin(p[3] * t)

    t, hits = np.linspace(0, 60, 3000), 0
    for seed in range(3):
        y = tones([2, 3, 1, 131]) + 0.1 * noise(seed, 3000)
        fit = nlqn.least_squares(lambda p, y=y: tones(p) - y, [1, 3, 1, 4], budget=1200, rng=seed)
        hits += fit.fun.std() < 0.11
    assert hits >= 2


def test_like_terms_come_back_in_the_order_of_their_guesses():
    def lines(t, *p):
        return sum(peak(t, *term, 0) for term in np.reshape(p, (3, 3)))

    for seed in range(4):
        y = lines(T, 1, 6, 0.1, 2, 7.5, 0.1, 4, 9, 0.1) + 0.05 * noise(seed)
        found = quiet_fit(lines, T, y, [1, 1, 0.1, 1, 2, 0.1, 1, 3, 0.1], rng=seed)[0]
        assert_allclose(found[1::3], [6, 7.5, 9], atol=0.05)


def test_terms_that_are_listed_by_role_get_their_order_far_below_their_guesses():
    def cost(p, _=None):
        return np.sum((p[0] * np.exp(-p[2] * T) + p[1] * np.exp(-p[3] * T)) ** 2), None

    swapped, guess = np.array([3, 1, 0.02, 0.003]), np.array([2.0, 2, 1, 2])
    fit = SimpleNamespace(x=swapped, cost=cost(swapped)[0], is_linear=np.arange(4) < 2)
    steps = reordered(SimpleNamespace(start=guess, clip=np.copy), fit, scales=guess)
    assert_allclose(answer_all(steps, cost), [1, 3, 0.003, 0.02])


def test_a_fit_that_leaves_noise_stops_at_once_and_one_with_a_drift_asks_other_starts():
    calls = {}
    for drift, reason in ((0, "only noise"), (0.2, "independent starts")):
        y = peak(T, 3, 5, 0.7, 1) + 0.1 * noise(0) + drift * np.sin(3 * T)
        *_, information, message, _ = quiet_fit(peak, T, y, [2, 4.5, 1, 0], rng=0)
        assert reason in message
        calls[drift] = information["nfev"]
    assert calls[0] < 150 < calls[0.2] < 2000


@pytest.mark.parametrize("bounds", [(-np.inf, np.inf), (-9, 9)])
def test_a_fit_that_explains_next_to_nothing_never_settles(bounds):
    with pytest.warns(OptimizeWarning, match="not settled"):
        nlqn.curve_fit(
            lambda t, a, k: a * np.exp(-k * t), T, 5 + noise(0), bounds=bounds, budget=3000, rng=0
        )


@pytest.mark.parametrize("level", [0, 1])
def test_relative_residuals_settle_though_their_weighted_data_are_constant(level):
    truth = 50 * np.exp(-T) + level
    y = truth * (1 + 0.02 * noise(0))
    sigma = truth if level else y
    fit = nlqn.least_squares(
        lambda p: (p[0] * np.exp(-p[1] * T) + p[2:].sum() - y) / sigma,
        [9, 2, 3][: 2 + level],
        rng=0,
    )
    assert fit.settled


def test_a_fit_that_leaves_a_strong_wave_never_settles():
    y = 2 * np.sin(30 * T) + np.sin(17 * T) + 0.1 * noise(0)
    with pytest.warns(OptimizeWarning, match="not settled"):
        nlqn.curve_fit(lambda t, a, w: a * np.sin(w * t), T, y, [1, 30], budget=2000, rng=0)


def test_a_fit_with_structure_and_an_idle_parameter_never_settles():
    def model(t, slope, k, when):
        return slope * np.exp(-k * t) + (t > 20 + when**2)

    y = 5 * np.exp(-T) + 0.05 * noise(0) + 0.1 * np.sin(T)
    assert not quiet_fit(model, T, y, [4, 1.2, 3], rng=0)[2]["settled"]


def test_a_fit_with_structure_and_merged_terms_never_settles():
    y = 5 * np.exp(-T) + 0.05 * noise(0) + 0.1 * np.sin(T)
    fit = quiet_fit(lambda t, a, k, q: a * np.exp(-(k + q) * t), T, y, [4, 0.5, 0.6], rng=0)
    assert not fit[2]["settled"]


def test_beats_are_found_as_a_product_of_two_waves():
    def beats(t, height, fast, slow):
        return height * np.cos(fast * t) * np.cos(slow * t)

    hits = 0
    for seed in range(4):
        y = beats(T, 2, 35, 2.2) + 0.2 * noise(seed)
        hits += quiet_fit(beats, T, y, [1, 10, 1], budget=1500, rng=seed)[2]["fvec"].std() < 0.25
    assert hits >= 3


def test_a_fit_of_many_parameters_is_scanned_even_if_it_leaves_noise():
    def lines(t, *p):
        return sum(peak(t, *term, 0) for term in np.reshape(p, (-1, 3)))

    truth = np.ravel([[2, place, 0.3] for place in (1, 3, 5, 7, 9)])
    information = quiet_fit(lines, T, lines(T, *truth) + 0.05 * noise(1), truth, rng=0)[2]
    assert information["settled"]
    assert information["nfev"] > 600


def test_a_poor_guess_is_left_by_a_few_decades_at_first():
    def decays(t, a, k, b, q):
        rates.extend((k, q))
        return a * np.exp(-k * t) + b * np.exp(-q * t)

    rates, t = [], 1e5 * T
    y = np.exp(-3e-6 * t) + 0.01 * noise(0) + 0.05 * np.sin(T)
    quiet_fit(decays, t, y, [1, 1e-4, 1, 2e-4], budget=500, rng=0)
    assert np.quantile(np.abs(rates), 0.97) < 1


@pytest.mark.parametrize("seed", range(2))
def test_a_scan_resumes_from_a_checkpoint_that_is_cut_anywhere(tmp_path, seed):
    def counted(x, height, place, width, level):
        calls.append(place)
        return peak(x, height, place, width, level)

    calls, path, x = [], tmp_path / "fit.ckpt", 4000 + T
    y = peak(x, 3, 4007, 0.2, 1) + 0.1 * noise(seed) + 0.1 * np.sin(T)
    unbroken = quiet_fit(counted, x, y, budget=900, rng=seed, checkpoint=path)
    whole = path.read_bytes()
    for size in [*np.random.default_rng(seed).integers(len(whole), size=4), len(whole)]:
        path.write_bytes(whole[:size])
        calls.clear()
        resumed = quiet_fit(counted, x, y, budget=900, rng=seed, checkpoint=path)
        assert_allclose(resumed[0], unbroken[0], rtol=1e-9)
        assert resumed[2]["nfev"] == unbroken[2]["nfev"]
    assert len(calls) < 50
