"""Data with gaps, complex data, models that fail, and parameters that lie decades apart."""

import itertools
import math
import re
import warnings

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


@pytest.mark.parametrize("good_calls", [10, 25])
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


@pytest.mark.parametrize("gap", ["ydata", "sigma", "omit"])
def test_a_gap_leaves_the_models_grid_whole(gap):
    def blurred(t, height, lifetime):
        return np.convolve(decay(t, height, lifetime), np.ones(9) / 9)[: len(t)]

    is_gap, y = (T > 0.3) & (T < 1.2), blurred(T, 5, 2)
    given = {
        "ydata": {"ydata": np.ma.array(y + 99 * is_gap, mask=is_gap)},
        "sigma": {"ydata": y + 99 * is_gap, "sigma": np.ma.array(1 + T, mask=is_gap)},
        "omit": {"ydata": np.where(is_gap, np.nan, y), "nan_policy": "omit"},
    }[gap]
    assert_allclose(nlqn.curve_fit(blurred, T, **given, rng=0)[0], [5, 2])


def test_a_bound_of_zero_admits_a_tiny_parameter():
    years = np.arange(1990.0, 2021)
    y, box = 5 * np.exp(0.15 * (years - 1990)), (0, np.inf)
    fit = nlqn.least_squares(
        lambda p: p[0] * np.exp(p[1] * years) - y, [1, 0.01], bounds=box, rng=0
    )
    assert fit.x[1] == pytest.approx(0.15)


def test_the_place_of_a_step_has_no_finite_error():
    def step(t, place, before, after):
        return np.where(t < place, before, after)

    t = np.arange(800.0)
    y = step(t, 190, -7, 1) + np.random.default_rng(1).normal(0, 0.3, 800)
    with pytest.warns(OptimizeWarning, match="no slope"):
        covariance = nlqn.curve_fit(step, t, y, [189.5, 0, 0], budget=600, rng=0)[1]
    assert covariance[0, 0] == np.inf


def test_pairs_that_would_fix_both_parameters_are_refused():
    with pytest.raises(ValueError, match=r"\(lower, upper\), and not pairs"):
        nlqn.curve_fit(decay, T, Y, bounds=[(0, 10), (0, 10)])


@pytest.mark.parametrize("where", ["table", "ydata", "residuals"])
def test_jax_fits_in_double_precision(where):
    jnp, pd = pytest.importorskip("jax.numpy"), pytest.importorskip("pandas")
    dates, options = 1.7e9 + T, {"jac": "jax", "budget": 200, "rng": 0}

    def model(t, height, lifetime):
        t = t["t"].to_numpy() if where == "table" else t
        return 1e8 * (where == "ydata") + height * jnp.exp((1.7e9 - jnp.asarray(t)) / lifetime)

    y = 1e8 * (where == "ydata") + decay(T, 3, 2)
    if where == "residuals":
        found = nlqn.least_squares(lambda p: model(dates, *p) - y, [1, 1], **options).x
    else:
        xdata = pd.DataFrame({"t": dates}) if where == "table" else dates
        with warnings.catch_warnings(action="ignore"):
            found = nlqn.curve_fit(model, xdata, y, [1, 1], **options)[0]
    assert_allclose(found, [3, 2], rtol=1e-5)
    assert jnp.ones(1).dtype == np.float32


def test_a_jax_model_that_refuses_doubles_still_fits():
    jax = pytest.importorskip("jax")
    first = jax.numpy.ones(1)  # In single precision, so a loop must keep that.

    def model(t, factor):
        return jax.lax.scan(lambda u, _: (u * factor, u[0]), first, t)[1]

    found = nlqn.curve_fit(model, T, 0.9 ** np.arange(60), [0.8], jac="jax", rng=0)[0]
    assert found == pytest.approx([0.9], rel=1e-5)


def test_a_rival_that_is_reported_is_a_minimum():
    """Seven points leave several sines that fit about as well."""

    def sine(t, height, rate, phase):
        return height * np.sin(rate * t + phase)

    rivals = 0
    for data, seed in itertools.product([7, 17, 30, 43], range(3)):
        rng = np.random.default_rng(data)
        t = np.sort(rng.uniform(0, 10, 7))
        y = np.sin(2 * t) + rng.normal(0, 0.4, 7)
        with warnings.catch_warnings(record=True, action="always") as said:
            nlqn.curve_fit(sine, t, y, [1, 1, 0], bounds=(-9, 9), budget=700, rng=seed)
        for words in re.findall(r"parameters \[([^]]*)", " ".join(str(w.message) for w in said)):
            rival, rivals = np.array(words.split(), dtype=float), rivals + 1
            end = scipy.optimize.curve_fit(sine, t, y, rival.clip(-9, 9), bounds=(-9, 9))[0]
            assert_allclose(sine(t, *end), sine(t, *rival), atol=1e-3)
    assert rivals
