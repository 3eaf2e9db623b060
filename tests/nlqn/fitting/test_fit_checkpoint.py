import shutil
from pathlib import Path

import numpy as np
import pytest

import nlqn
from nlqn.fitting import tuning

SAMPLE = Path(__file__).parents[2] / "data" / "checkpoint2" / "fit.ckpt"
CHECK_CALLS = 2


@pytest.fixture
def path(tmp_path):
    return tmp_path / "fit.ckpt"


@pytest.fixture
def fit(wave, path):
    def call(fun=wave.residuals, **options):
        defaults = {"jac": wave.jacobian, "budget": 400, "rng": 0, "checkpoint": path}
        return nlqn.least_squares(fun, wave.x0, bounds=wave.bounds, **defaults | options)

    return call


@pytest.mark.parametrize("options", [{}, {"jac": "2-point"}, {"loss": "huber", "budget": None}])
def test_a_file_cut_anywhere_goes_on_to_the_same_end(fit, path, assert_same, options):
    unbroken = fit(checkpoint=None, **options)
    assert_same(fit(**options), unbroken)
    whole = path.read_bytes()
    for size in [*np.random.default_rng(0).integers(len(whole), size=5), len(whole)]:
        path.write_bytes(whole[:size])
        assert_same(fit(**options), unbroken)


def test_a_kill_repeats_only_a_few_calls(fit, wave):
    def mortal(x):
        if wave.nfev == 150:
            raise KeyboardInterrupt
        return wave.residuals(x)

    with pytest.raises(KeyboardInterrupt):
        fit(mortal)
    result = fit()
    assert wave.nfev - result.nfev <= CHECK_CALLS + 2
    assert wave.njev - result.njev <= CHECK_CALLS + 2  # One was under way, and one being scanned.


def test_the_size_does_not_depend_on_the_data(fit, wave, path):
    fit(
        lambda x: np.tile(wave.residuals(x), 50),
        jac=lambda x: np.tile(wave.jacobian(x), (50, 1)),
    )
    assert path.stat().st_size < 2 * wave.times.nbytes * 50  # Two of its 400 answers.


def test_another_problems_file_is_refused(fit, wave, path):
    fit()
    before = path.read_bytes()
    with pytest.raises(ValueError, match="different loss"):
        fit(loss="cauchy")
    with pytest.raises(ValueError, match="another problem: fun at x0"):
        fit(lambda x: wave.residuals(x) + 0.1)
    with pytest.raises(ValueError, match="different bounds and jac"):
        nlqn.minimize(sum, wave.x0, jac=np.ones_like, checkpoint=path)
    assert path.read_bytes() == before


def test_after_a_change_of_the_search_it_goes_on_from_the_best_point(fit, wave, monkeypatch):
    before, wave.nfev = fit(jac="2-point", budget=800), 0
    monkeypatch.setattr(tuning, "RADIUS", 0.1)
    with pytest.warns(RuntimeWarning, match="answers other points"):
        after = fit(jac="2-point", budget=1000)
    assert after.cost <= before.cost * (1 + 1e-9)
    assert wave.nfev < 220


def test_a_mended_jacobian_is_refused(fit, wave, path):
    fit(jac=lambda x: wave.jacobian(x) * [1, 2, 1], budget=60)
    before = path.read_bytes()
    with pytest.raises(ValueError, match="mended jac"):
        fit()
    assert path.read_bytes() == before


@pytest.mark.filterwarnings("ignore:checkpoint .* answers other points")
def test_the_sample_of_format_2_goes_on(fit, wave, path):
    shutil.copy(SAMPLE, path)
    result = fit(budget=400)
    assert SAMPLE.read_bytes().startswith(b"nlqn checkpoint 2\n")
    assert path.read_bytes().startswith(SAMPLE.read_bytes())
    assert result.nfev + result.njev - wave.nfev - wave.njev > 280  # It holds 300.
    assert result.x == pytest.approx(wave.truth, abs=0.02)
