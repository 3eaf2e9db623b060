import numpy as np
import pytest

from nlqn.fitting.structure import Axis

RNG = np.random.default_rng(0)
EVEN, UNEVEN = np.arange(400.0), RNG.uniform(0, 400, 400)
NOISES = RNG.normal(size=(40, 400))


@pytest.mark.parametrize("x", [EVEN[:20], EVEN[:100], EVEN, UNEVEN[:20], UNEVEN[:100]], ids=len)
def test_noise_seldom_shows_structure(x):
    noises = np.random.default_rng(1).normal(size=(400, len(x)))
    assert sum(map(Axis(x).has_structure, noises)) <= 12


@pytest.mark.parametrize(
    ("x", "signal"),
    [
        (EVEN, 4.0 * (abs(EVEN - 100) < 2)),
        (EVEN, 0.6 * np.sin(np.pi / 2 * EVEN)),
        (UNEVEN, 0.7 * np.sin(40 * UNEVEN)),
        (EVEN, 0.45 * np.convolve(RNG.normal(size=401), [1, 1], "valid") * 1.3),
    ],
    ids=["bump", "period", "period below the spacing", "neighbours"],
)
def test_each_statistic_sees_what_the_others_miss(x, signal):
    assert sum(map(Axis(x).has_structure, signal + NOISES)) >= 34


def test_windows_are_found_in_the_order_of_x_and_by_size():
    axis = Axis(x := RNG.permutation(EVEN))
    residuals = 3.0 * ((x >= 300) & (x < 316)) - 2.0 * ((x >= 40) & (x < 48))
    assert axis.windows(residuals, 2) == [(300, 315), (40, 47)]


@pytest.mark.parametrize(("x", "frequency"), [(1.7e9 + 60 * EVEN, 0.31 / 60), (UNEVEN, 7.3)])
def test_the_periodograms_peak_is_the_frequency(x, frequency):
    found = Axis(x).frequencies(np.sin(2 * np.pi * frequency * x) + NOISES[0], 2)
    assert found[0] == pytest.approx(frequency, abs=0.3 / np.ptp(x))


def test_a_drift_does_not_hide_a_small_period():
    drift = np.cumsum(np.cumsum(NOISES[0])) / 100
    residuals = drift - np.polyval(np.polyfit(EVEN, drift, 1), EVEN) + np.sin(2.5 * EVEN)
    assert Axis(EVEN).frequencies(residuals, 2)[-1] == pytest.approx(2.5 / 2 / np.pi, rel=0.01)
