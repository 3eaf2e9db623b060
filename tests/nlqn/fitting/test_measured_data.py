"""Data with gaps, complex data, models that fail, and parameters that lie decades apart."""

import itertools
import math

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import OptimizeWarning

import nlqn
from problems import measured

pytestmark = pytest.mark.filterwarnings("error")

T = np.linspace(0.1, 6, 60)
NOISE = np.random.default_rng(0).normal(0, 0.02, (2, 60))
GAPS = np.arange(60) % 7 == 2


def decay(t, height, lifetime):
    return height * np.exp(-t / lifetime)


def resonance(w, height, centre):
    return height / (centre - w + 0.4j)


Y = decay(T, 3, 2) + NOISE[0]
Z = resonance(T, 2, 3) + NOISE[0] + 1j * NOISE[1]


@pytest.mark.parametrize("masked", ["xdata", "ydata", "sigma"])
def test_masked_points_are_left_out(masked):
    given = {"xdata": T, "ydata": Y, "sigma": 0.1 + T}
    kept = scipy.optimize.curve_fit(decay, **{key: v[~GAPS] for key, v in given.items()})
    given[masked] = np.ma.array(np.where(GAPS, -999, given[masked]), mask=GAPS)
    for ours, theirs in zip(nlqn.curve_fit(decay, **given, rng=0), kept, strict=True):
        assert_allclose(ours, theirs, rtol=1e-4)


def test_one_of_several_variables_may_be_masked():
    xdata = T, np.ma.array(np.where(GAPS, -999, T * T), mask=GAPS)
    assert_allclose(
        nlqn.curve_fit(lambda x, a, b: a * x[0] + b * x[1], xdata, T + 2 * T * T)[0], [1, 2]
    )


def test_a_mask_does_not_excuse_nan_elsewhere():
    with pytest.raises(ValueError, match="nan or inf"):
        nlqn.curve_fit(decay, T, np.ma.array(np.append(Y[1:], np.nan), mask=GAPS))


@pytest.mark.parametrize("failure", [np.ma.masked_all(60) + np.zeros(60), np.nan, [np.inf]])
def test_a_masked_residual_or_a_lone_nan_is_a_failed_call(failure):
    def residuals(x):
        return failure if x[1] > 2.5 else decay(T, *x) - Y

    result = nlqn.least_squares(residuals, [1, 1], bounds=(0, 5), budget=400, rng=0)
    assert_allclose(result.x, scipy.optimize.curve_fit(decay, T, Y)[0], rtol=1e-5)
    assert result.nfail


@pytest.mark.parametrize("sigma", [None, 0.1 + T, 0.1 + 0.3j, np.diag(1 + T)], ids=np.ndim)
@pytest.mark.parametrize("has_jac", [False, True])
def test_complex_data_are_fitted_in_both_parts(sigma, has_jac):
    def slopes(w, height, centre):
        return np.column_stack((resonance(w, 1, centre), -height * resonance(w, 1, centre) ** 2))

    errors = np.ones(60) * (
        1 if sigma is None else np.sqrt(1 + T) if np.ndim(sigma) == 2 else sigma
    )
    errors = errors if np.iscomplexobj(errors) else errors * (1 + 1j)
    theirs = scipy.optimize.curve_fit(
        lambda w, *p: resonance(w, *p).view(float), T, Z.view(float), [2, 3], errors.view(float)
    )
    ours = nlqn.curve_fit(resonance, T, Z, [1, 1], sigma, jac=slopes if has_jac else None, rng=0)
    assert_allclose(ours[0], theirs[0], rtol=1e-5)
    assert_allclose(ours[1].diagonal(), theirs[1].diagonal(), rtol=1e-4)


@pytest.mark.parametrize("start", [[1, 1], [1, 0], [0, 0], [9, 9]])
def test_no_call_is_on_a_bound_even_from_a_start_there(start):
    def model(t, height, lifetime):
        assert 0 < height < 9
        assert 0 < lifetime < 9
        return height * np.exp(-t * (1 / float(lifetime)))

    found = nlqn.curve_fit(model, T, Y, start, bounds=(0, 9), budget=1500, rng=0)[0]
    assert_allclose(found, scipy.optimize.curve_fit(decay, T, Y)[0], rtol=1e-5)


def test_a_fit_that_ends_on_a_bound_of_zero_can_be_divided_by():
    result = nlqn.least_squares(lambda x: [x[0] + 1, x[1] - 2], [1, 1], bounds=(0, np.inf), rng=0)
    assert 0 < result.x[0] < 1e-90
    assert_array_equal(result.active_mask, [-1, 0])


@pytest.mark.parametrize("start", [[1, 0], [1, 1]])
def test_a_checkpoint_knows_a_start_on_a_bound(start, tmp_path):
    def fit(budget):
        given = {"bounds": (0, np.inf), "checkpoint": tmp_path / "fit.ckpt", "budget": budget}
        return nlqn.least_squares(lambda x: x[0] + T / x[1] - Y, start, **given, rng=0)

    assert fit(100).cost >= fit(300).cost


@pytest.mark.parametrize("loss", ["linear", "soft_l1"])
def test_least_squares_has_the_covariance_of_curve_fit(loss):
    result = nlqn.least_squares(lambda x: decay(T, *x) - Y, [1, 1], loss=loss, rng=0)
    assert_allclose(result.cov, nlqn.curve_fit(decay, T, Y, loss=loss, rng=0)[1], rtol=1e-6)
    assert np.isposinf(
        nlqn.least_squares(lambda x: x[0] * x[1] * T - Y, [1, 1], budget=200).cov
    ).all()


@pytest.mark.parametrize("call", [nlqn.minimize, nlqn.least_squares, nlqn.curve_fit])
def test_a_dict_as_the_start_is_told_what_to_pass(call):
    with pytest.raises(ValueError, match=r"list of numbers.*\['height', 'lifetime'\]"):
        call(decay, *[T, Y] * (call is nlqn.curve_fit), {"height": 1, "lifetime": 1})


def test_only_stop_iteration_lets_a_callback_end_a_fit():
    def stop(x):
        raise StopIteration

    assert nlqn.least_squares(lambda x: decay(T, *x) - Y, [1, 1], callback=lambda x: True).success
    assert nlqn.least_squares(lambda x: decay(T, *x) - Y, [1, 1], callback=stop).status == -2


@pytest.mark.parametrize("good_calls", [10, 60])
def test_a_model_that_breaks_down_is_a_warning(good_calls):
    calls = itertools.count()
    with pytest.warns(RuntimeWarning), pytest.warns(OptimizeWarning, match="NaN or infinite in"):
        nlqn.curve_fit(
            lambda *p: decay(*p) if next(calls) < good_calls else math.nan, T, Y, [1, 1], rng=0
        )


def test_a_fit_that_stalls_at_a_wall_is_a_warning():
    def model(t, height, lifetime):
        return decay(t, height, lifetime) if lifetime < 1.5 else math.nan

    with pytest.warns(OptimizeWarning, match="not a local minimum"):
        nlqn.curve_fit(model, T, Y, [1, 1], budget=1000, rng=0)


@pytest.mark.parametrize("lowest", [0, 1e-14])
@pytest.mark.parametrize("which", ["decades/impedance", "decades/moduli"])
def test_parameters_decades_apart_are_found_in_few_calls(which, lowest):
    facts, solved = measured.describe(which, 8), 0
    bounds = lowest, np.minimum(np.array(facts["bounds"])[:, 1], 1e12 if lowest else np.inf)
    for seed in range(10):
        fit = measured.build(which, 8, seed)
        result = nlqn.least_squares(
            fit.residuals, facts["x0"], fit.jacobian, bounds, budget=300, rng=seed
        )
        solved += 2 * result.cost < 1.001
    assert solved >= 8
