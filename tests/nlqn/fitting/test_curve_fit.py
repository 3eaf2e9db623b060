import warnings

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import OptimizeWarning

import nlqn

pytestmark = pytest.mark.filterwarnings("error")

X = np.linspace(0, 10, 100)
NOISE = np.random.default_rng(0).normal(size=100)


def curve_fit(*arguments, **options):
    return nlqn.curve_fit(*arguments, **{"rng": 0} | options)


def line(x, a, b):
    return a * x + b


def decay(x, height, rate):
    return height * np.exp(-rate * x)


def decay_slopes(x, height, rate):
    return np.column_stack((decay(x, 1, rate), -x * decay(x, height, rate)))


def peak(x, height, place, width):
    return height * np.exp(-(((x - place) / width) ** 2) / 2)


DECAY = decay(X, 3, 0.4) + 0.05 * NOISE
CORRELATED = 0.01 * np.exp(-np.abs(X - X[:, None]))


@pytest.mark.parametrize("sigma", [None, 0.3, 0.1 + X / 10, CORRELATED], ids=np.ndim)
@pytest.mark.parametrize(("absolute", "jac"), [(False, None), (True, decay_slopes)])
def test_an_easy_fit_agrees_with_scipy(sigma, absolute, jac):
    theirs = scipy.optimize.curve_fit(
        decay, X, DECAY, None, sigma, absolute, method="trf", jac="cs", ftol=1e-15, gtol=1e-15
    )
    ours = curve_fit(decay, X, DECAY, None, sigma, absolute, jac=jac)
    assert_allclose(ours[0], theirs[0], rtol=1e-7)
    assert_allclose(ours[1], theirs[1], rtol=1e-6)


@pytest.mark.parametrize(
    ("model", "y", "p0", "reason"),
    [
        (line, X * X, None, "linear in its parameters"),
        (decay, DECAY + 0.2 * np.sin(X), None, "starts"),
        (line, 2 * X, None, "exact"),
        (peak, peak(X, 3, 5, 0.7) + 0.1 * NOISE, [2, 4, 1], "only noise"),
    ],
)
def test_an_easy_fit_ends_early(model, y, p0, reason):
    _, _, information, message, code = curve_fit(model, X, y, p0, maxfev=10**6, full_output=True)
    assert information["nfev"] < 600
    assert information["settled"] is True
    assert reason in message
    assert code == 2


def test_residuals_that_only_look_like_noise_do_not_end_a_hard_fit():
    def waves(t, a, u, b, v):
        return a * np.sin(u * t) + b * np.sin(v * t)

    times = np.random.default_rng(0).uniform(0, 40, 100)  # Unsorted, so no pattern shows.
    y = waves(times, 3, 2, 0.5, 7.7) + 0.05 * NOISE
    with warnings.catch_warnings(action="ignore"):  # Not every seed settles.
        found = curve_fit(waves, times, y, [3, 2, 1, 4], bounds=(0, 10))[0]
    assert_allclose(waves(times, *found), y, atol=0.2)


@pytest.mark.parametrize("p0", [[1, 4, 1, 6], [1, 6, 1, 4]])
@pytest.mark.parametrize("seed", range(4))
def test_on_a_tie_the_start_decides(p0, seed):
    def peaks(x, a, u, b, v):
        return peak(x, a, u, 1) + peak(x, b, v, 1)

    y = peaks(X, 1, 3, 2, 7) + 0.05 * NOISE
    found, _, information, *_ = curve_fit(
        peaks, X, y, p0, bounds=(0, 10), budget=1500, full_output=True, rng=seed
    )
    assert_allclose(found, scipy.optimize.curve_fit(peaks, X, y, p0)[0], rtol=1e-5)
    assert_array_equal(information["xl"][0], found)
    assert_allclose(information["xl"][1], found[[2, 3, 0, 1]], rtol=1e-5)


def test_where_the_start_misleads_the_nearest_tie_is_measured_in_its_sizes():
    def decays(x, a, b, slow, fast, level):
        return decay(x, a, slow) + decay(x, b, fast) + level

    y, start = decays(30 * X, 2, -1.5, 0.012, 0.025, 0.4) + 0.002 * NOISE, [150, -100, 1, 2, 50]
    with warnings.catch_warnings(action="ignore"):
        fits = [curve_fit(decays, 30 * X, y, start, rng=seed)[0] for seed in range(8)]
    assert sum(found[0] > 0 for found in fits) >= 7


def test_exact_fits_tie_though_their_roundings_differ():
    for seed in range(15):
        found = curve_fit(lambda x, a: np.sin(x + a), X, np.sin(X), 20, bounds=(-1, 21), rng=seed)
        assert found[0] == pytest.approx(6 * np.pi)


def test_another_prediction_that_fits_as_well_is_a_warning():
    options = {"p0": [1, 2, 0.3], "bounds": ([0, 0, 0.1], [3, 10, 1]), "budget": 800}
    with pytest.warns(OptimizeWarning, match="different prediction") as caught:
        curve_fit(peak, X, peak(X, 1, 2, 0.3) + peak(X, 1, 8, 0.3) + 0.01 * NOISE, **options)
    assert caught[0].filename == __file__
    with warnings.catch_warnings(record=True, action="always") as heard:
        found = curve_fit(peak, X, peak(X, 1, 2, 0.3) + peak(X, 1.5, 8, 0.3), **options)[0]
    assert not any("different prediction" in str(warning.message) for warning in heard)
    assert found[1] == pytest.approx(8)


@pytest.mark.parametrize("bounds", [(-np.inf, np.inf), (0, 9)])
@pytest.mark.parametrize(
    "model",
    [lambda x, a, b: a * x, lambda x, a, b: a * b * x, lambda x, a, b: a * np.exp(b - x)],
    ids=["ignored", "product", "hidden product"],
)
def test_an_undetermined_parameter_gives_no_covariance(model, bounds):
    with pytest.warns(OptimizeWarning, match="could not be estimated: the data do not determine"):
        covariance = curve_fit(model, X, DECAY, bounds=bounds, budget=300)[1]
    assert np.isposinf(covariance).all()


def test_two_points_give_a_covariance_only_with_absolute_errors():
    with pytest.warns(OptimizeWarning, match="no more points"):
        assert np.isposinf(curve_fit(line, [0, 1], [1, 3])[1]).all()
    covariance = curve_fit(line, [0, 1], [1, 3], absolute_sigma=True)[1]
    assert_allclose(covariance, [[2, -1], [-1, 1]])


def test_a_fixed_parameter_has_no_variance():
    found, covariance = curve_fit(decay, X, DECAY, bounds=([3, 0], [3, 9]))
    alone = scipy.optimize.curve_fit(lambda x, rate: decay(x, 3, rate), X, DECAY)
    assert_allclose(found, [3, *alone[0]], rtol=1e-6)
    assert_allclose(covariance, np.diag([0, *alone[1][0]]), rtol=1e-4)


@pytest.mark.parametrize(
    ("offset", "unit", "size", "kind", "digits"),
    [
        (0, 1e-9, 1e12, float, 7),
        (1.7e9, 1, 1, float, 4),
        (0, 1e6, 1e-15, float, 7),
        (0, 1, 1, np.float32, 3),
    ],
    ids=["nanoseconds", "dates", "femtoamperes", "single precision"],
)
def test_units_and_precision_do_not_spoil_the_differences(offset, unit, size, kind, digits):
    y, units = peak(X, 3, 5, 0.7) + 0.1 * NOISE, np.array([size, unit, unit])
    plain = curve_fit(peak, X, y, [2, 4, 1], jac="cs")
    found, covariance = curve_fit(
        lambda x, *p: peak(x, *p).astype(kind).astype(float),
        offset + unit * X,
        size * y,
        units * [2, 4, 1] + [0, offset, 0],
    )
    assert_allclose((found - [0, offset, 0]) / units, plain[0], rtol=10**-digits)
    assert_allclose(covariance.diagonal() / units**2, plain[1].diagonal(), rtol=10**-digits)


def test_a_start_at_an_exact_fit_still_has_the_right_covariance():
    covariance = curve_fit(decay, X, decay(X, 3, 0.4), [3, 0.4], absolute_sigma=True)[1]
    slopes = decay_slopes(X, 3, 0.4)
    assert_allclose(covariance, np.linalg.inv(slopes.T @ slopes), rtol=1e-8)


def test_one_parameter_may_have_a_flat_jacobian():
    constant = curve_fit(lambda x, c: c, X, DECAY, jac=lambda x, c: 1)
    assert_allclose(constant[0], DECAY.mean())
    assert_allclose(constant[1], DECAY.var(ddof=1) / 100)
    assert_allclose(curve_fit(np.multiply, X, 3 * X, 1, jac=lambda x, a: x)[0], 3)


def test_without_p0_the_data_suggest_the_sizes():
    wavelengths = 400 + 30 * X
    found = curve_fit(peak, wavelengths, peak(wavelengths, 3e4, 550, 20) + 100 * NOISE)[0]
    assert_allclose(np.abs(found), [3e4, 550, 20], rtol=0.01)


def test_several_variables_and_omitted_points():
    def plane(x, a, b):
        return a * x[0] + b * x[1]

    x, sigma = np.array([X, NOISE]), CORRELATED
    y = plane(x, 2, 3) + DECAY
    x[1, 5] = y[7] = np.nan
    keep = np.delete(np.arange(100), [5, 7])
    ours = curve_fit(plane, tuple(x.tolist()), y.tolist(), sigma=sigma, nan_policy="omit")
    theirs = scipy.optimize.curve_fit(plane, x[:, keep], y[keep], sigma=sigma[np.ix_(keep, keep)])
    assert_allclose(ours[0], theirs[0], rtol=1e-6)
    assert_allclose(ours[1], theirs[1], rtol=1e-5)
    by_rows = curve_fit(lambda x, a, b: plane(x.T, a, b), x.T, y, sigma=sigma, nan_policy="omit")
    assert_allclose(by_rows[0], ours[0])


def test_pandas_columns_are_read_by_position():
    pd = pytest.importorskip("pandas")
    table = pd.DataFrame({"x": X, "y": DECAY, "error": 0.1, "note": "a"}, index=range(200, 100, -1))
    table = table.astype({"y": "Float64"})
    table.loc[200, "y"], table.loc[199, "x"] = pd.NA, np.nan
    options = {"sigma": table["error"], "nan_policy": "omit", "budget": 100}
    expected = curve_fit(decay, X[2:], DECAY[2:])[0]
    assert_allclose(curve_fit(decay, table["x"], table["y"], **options)[0], expected)
    by_name = curve_fit(lambda t, a, b: decay(t["x"], a, b), table, table["y"], **options)
    assert_allclose(by_name[0], expected)
    with pytest.raises(ValueError, match=r"nan or inf: xdata\[1\]"):
        curve_fit(decay, table["x"], DECAY)


def test_minpacks_arguments_and_entries():
    found, covariance, information, *_ = curve_fit(
        decay,
        X,
        DECAY,
        absolute_sigma=True,
        jac=lambda *p: decay_slopes(*p).T,
        full_output=True,
        **{"col_deriv": 1, "epsfcn": 1e-10, "factor": 10, "diag": None, "maxfev": 0},
    )
    assert_array_equal(information["fvec"], decay(X, *found) - DECAY)
    factor = np.triu(information["fjac"].T[:2]) @ np.eye(2)[information["ipvt"]]
    assert_allclose(np.linalg.inv(factor.T @ factor), covariance)


def test_an_unfinished_fit_does_not_pass_in_silence():
    with pytest.raises(RuntimeError, match="Optimal parameters not found: max_nfev"):
        curve_fit(decay, X, DECAY, maxfev=2)
    with pytest.warns(OptimizeWarning, match="ended before"):
        curve_fit(decay, X, DECAY, budget=6)


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"ydata": np.where(X > 5, np.nan, X)}, r"nan or inf: ydata\[50\]"),
        ({"xdata": np.where(X > 5, np.inf, X), "nan_policy": "raise"}, r"xdata\[50\]"),
        ({"ydata": X * np.nan, "nan_policy": "omit"}, "leaves no data"),
        ({"ydata": X * np.nan, "check_finite": False}, "NaN in the data"),
        ({"ydata": X[:50]}, r"f returns shape \(100,\), but ydata has shape \(50,\)"),
        ({"xdata": X[:, None]}, r"f returns shape \(100, 1\)"),
        ({"ydata": X[:, None]}, "ydata must be a vector"),
        ({"ydata": X + 1j}, "ydata must consist of real"),
        ({"ydata": []}, "empty"),
        ({"sigma": X}, "sigma must not be 0"),
        ({"sigma": [1, 2]}, "sigma must be one number or have shape"),
        ({"sigma": -np.eye(100)}, "positive definite"),
        ({"f": lambda x, *p: x}, "give p0"),
        ({"f": lambda x, a: np.log(-a * x)}, "not finite in the initial point"),
        ({"p0": [1, np.nan]}, r"p0\[1\]"),
        ({"jac": lambda x, a, b: [x, x]}, r"jac must return shape \(100, 2\)"),
        ({"args": (1,)}, "'args'"),
        ({"seed": 1}, "did you mean 'rng'"),
        ({"nan_policy": "drop"}, "nan_policy"),
    ],
)
def test_bad_input_is_named(options, text):
    with pytest.raises(ValueError, match=text):
        curve_fit(**{"f": line, "xdata": X, "ydata": DECAY} | options)
