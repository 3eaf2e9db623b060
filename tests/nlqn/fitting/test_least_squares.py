import inspect
import math
import time
import tracemalloc
from functools import partial

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.linalg import aslinearoperator

import nlqn

TIGHT = {"ftol": 1e-15, "xtol": 1e-15, "gtol": 1e-15}


@pytest.fixture
def fit(wave):
    def call(fun=wave.residuals, x0=wave.x0, **options):
        defaults = {"jac": wave.jacobian, "bounds": wave.bounds, "budget": 600, "rng": 0}
        return nlqn.least_squares(fun, x0, **defaults | options)

    return call


@pytest.mark.parametrize("name", ["least_squares", "curve_fit"])
def test_scipys_arguments_come_first_and_in_order(name):
    theirs = list(inspect.signature(getattr(scipy.optimize, name)).parameters)
    assert list(inspect.signature(getattr(nlqn, name)).parameters)[: len(theirs)] == theirs


@pytest.mark.parametrize("jac", [None, "2-point", "3-point", "cs"])
def test_it_finds_the_fit_that_scipy_misses_and_counts_every_call(fit, wave, jac):
    result = fit(jac=jac or wave.jacobian, budget=1500)
    assert (result.nfev, result.njev) == (wave.nfev, wave.njev)
    assert 1480 < result.nfev + result.njev <= 1500
    local = partial(scipy.optimize.least_squares, wave.residuals, jac=wave.jacobian, **TIGHT)
    assert local(wave.x0).cost > 100 * result.cost
    best = local(wave.truth)
    for field in ("x", "cost", "fun", "jac", "grad", "optimality", "active_mask", "success"):
        assert_allclose(result[field], best[field], rtol=1e-7, atol=1e-6, err_msg=field)
    assert_array_equal(result.fun, wave.residuals(result.x))
    assert_array_equal(result.xl[0], result.x)
    assert result.funl[0] == result.history[-1, 1] == result.cost
    assert len(result.hits) > 1
    assert (np.diff(result.funl) >= 0).all()


def cubic_loss(z):
    return 3 * np.cbrt(1 + z) - 3, (1 + z) ** (-2 / 3), -2 / 3 * (1 + z) ** (-5 / 3)


@pytest.mark.parametrize("loss", ["soft_l1", "huber", "cauchy", "arctan", cubic_loss])
def test_a_loss_gives_scipys_cost_and_jacobian(fit, wave, loss):
    wave.data[::9] += 5
    result = fit(loss=loss, f_scale=0.3, budget=1500)
    options = {"loss": (lambda z: np.array(loss(z))) if callable(loss) else loss, "f_scale": 0.3}
    best = scipy.optimize.least_squares(
        wave.residuals, wave.truth, wave.jacobian, **options, **TIGHT
    )
    for field in ("x", "cost", "fun", "jac"):
        assert_allclose(result[field], best[field], rtol=1e-5, atol=1e-5, err_msg=field)


@pytest.mark.parametrize("jac", [None, "2-point", "3-point"])
def test_no_call_leaves_the_bounds_and_the_active_one_is_marked(fit, wave, jac):
    lower, upper = np.array([[0, 6, 0.5], [1.5, 8, 0.5]])

    def residuals(x):
        assert ((lower <= x) & (x <= upper)).all()
        return wave.residuals(x)

    result = fit(residuals, [1, 6.9, 0.5], jac=jac or wave.jacobian, bounds=(lower, upper))
    assert_allclose(result.x, [1.5, 7, 0.5], atol=0.01)
    assert result.x[0] == 1.5
    assert result.active_mask.tolist() == [1, 0, -1]
    assert result.optimality < 1e-6 < -result.grad[0]


def test_with_all_fixed_it_evaluates_once(fit, wave):
    result = fit(bounds=(wave.x0, wave.x0))
    assert (result.success, result.nfev) == (True, 1)
    assert_array_equal(result.fun, wave.residuals(wave.x0))


@pytest.mark.parametrize("is_exact", [True, False])
def test_a_direction_that_changes_nothing_is_left_alone(is_exact):
    t = np.linspace(0, 1, 30)
    columns = np.column_stack((t, t, 0 * t))
    jac = (lambda x: columns) if is_exact else "2-point"
    result = nlqn.least_squares(lambda x: columns @ x - t**2, [1, 1, 1], jac, rng=0)
    assert_allclose(result.x, [*[t**2 @ t / (t @ t) / 2] * 2, 1], rtol=1e-5)
    assert result.success


def test_fewer_residuals_than_parameters():
    result = nlqn.least_squares(lambda x: x @ x - 4, [1, 2, 3], rng=0)
    assert result.cost < 1e-25
    assert result.jac.shape == (1, 3)


def test_large_residuals_and_curved_valleys_take_few_evaluations():
    def until(cost, *problem):
        history = nlqn.least_squares(*problem, budget=600, rng=0).history
        return history[history[:, 1] <= cost][0, 0]

    t = np.arange(1, 21) / 5  # Brown and Dennis's function, where Gauss-Newton crawls.

    def parts(x):
        return x[0] + t * x[1] - np.exp(t), x[2] + x[3] * np.sin(t) - np.cos(t)

    def slopes(x):
        a, b = parts(x)
        return 2 * np.column_stack((a, a * t, b, b * np.sin(t)))

    assert until(85822.21 / 2, lambda x: np.square(parts(x)).sum(0), [25, 5, -5, -1], slopes) < 60
    valley = (
        lambda x: [1e3 * (x[1] - x[0] ** 2), 1 - x[0]],
        [-1.2, 1],
        lambda x: [[-2e3 * x[0], 1e3], [-1, 0]],
    )
    theirs = scipy.optimize.least_squares(*valley, max_nfev=1000)
    assert until(1e-20, *valley) < 0.7 * (theirs.nfev + theirs.njev)


def test_args_kwargs_and_other_kinds_of_jacobian(fit, wave):
    plain = fit()
    for kind in (scipy.sparse.csr_array, aslinearoperator, np.ndarray.tolist):
        result = fit(
            lambda x, a, *, b: list(a * b * wave.residuals(x)),
            jac=lambda x, a, *, b, kind=kind: kind(a * b * wave.jacobian(x)),
            args=(2,),
            kwargs={"b": 0.5},
        )
        assert_allclose(result.x, plain.x)


def test_the_functions_may_reuse_their_buffers(fit, wave, assert_same):
    def into(buffer, function):
        return lambda x: np.copyto(buffer, function(x)) or buffer

    reusing = fit(into(np.empty(80), wave.residuals), jac=into(np.empty((80, 3)), wave.jacobian))
    assert_same(reusing, fit())


def test_the_local_solvers_arguments_do_not_change_the_fit(fit, assert_same):
    options = {
        "method": "dogbox",
        "xtol": None,
        "gtol": 1e-2,
        "tr_solver": "lsmr",
        "x_scale": "jac",
    }
    given = fit(**options, tr_options={"atol": 1}, jac_sparsity=np.ones((80, 3)))
    assert_same(given, fit(method="dogbox", x_scale="jac"))
    assert_allclose(given.x, fit().x)


def test_x_scale_says_how_far_to_search(fit):
    assert fit(bounds=None, x0=[1, 1e-3, 0], x_scale=[2, 10, 3], budget=2000).cost < 0.1


def test_max_nfev_counts_as_scipys(fit, wave):
    result = fit(max_nfev=1)
    assert (result.nfev, result.njev, result.status, result.success) == (1, 1, 0, False)
    assert "max_nfev" in result.message
    assert_array_equal(result.jac, wave.jacobian(wave.x0))
    assert fit(x0=wave.truth, jac="2-point", max_nfev=12).success


@pytest.mark.parametrize("budget", [1, 2, 3, 7, 20, 45])
@pytest.mark.parametrize("jac", [None, "2-point"])
def test_a_small_budget_is_strict_and_the_fields_agree(fit, wave, budget, jac):
    result = fit(budget=budget, jac=jac or wave.jacobian)
    assert wave.nfev + wave.njev == result.nfev + result.njev <= budget
    assert result.cost == pytest.approx(np.sum(wave.residuals(result.x) ** 2) / 2)


def test_a_callback_sees_residuals_and_can_stop(fit):
    seen = []

    def callback(intermediate_result):
        seen.append(intermediate_result)
        if len(seen) == 3:
            raise StopIteration

    result = fit(callback=callback)
    assert (result.status, result.success) == (-2, False)
    assert_array_equal(seen[-1].fun, result.fun)
    assert seen[-1].cost == result.cost


def test_no_call_starts_after_the_time_limit(fit, wave, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: wave.nfev)
    result = fit(jac="2-point", time_limit=200.5)
    assert result.nfev == wave.nfev == 201
    assert "time limit" in result.message


@pytest.mark.filterwarnings("ignore:.*fork")
def test_workers_do_not_change_the_result(fit, assert_same):
    assert_same(fit(jac="2-point", workers=2, budget=300), fit(jac="2-point", budget=300))


def test_disp_shows_the_cost(fit, capsys):
    cost = fit(verbose=1).cost
    assert f"best {cost:.8g}" in capsys.readouterr().out


def test_an_exception_carries_the_fit_so_far(fit, wave):
    def residuals(x):
        if wave.nfev == 100:
            raise OSError("mine")
        return wave.residuals(x)

    with pytest.raises(OSError, match="mine") as caught:
        fit(residuals)
    result = caught.value.nlqn_result
    assert (result.success, result.nfev) == (False, 101)
    assert result.cost == pytest.approx(result.fun @ result.fun / 2)


def test_points_where_the_model_fails_are_left_out():
    with pytest.warns(RuntimeWarning, match="count as NaN"):
        result = nlqn.least_squares(
            lambda x: [math.log(x[0]) + 5, np.sqrt(x[1]) - 0.01], [1, 1], rng=0
        )
    assert_allclose(result.x, [math.exp(-5), 1e-4])
    assert result.nfail > 0


def test_a_wrong_jacobian_is_named(fit, wave):
    with pytest.warns(RuntimeWarning, match=r"worst for x\[1\]"):
        fit(jac=lambda x: wave.jacobian(x) * [1, -1, 1])


def test_memory_is_a_few_jacobians():
    columns = np.random.default_rng(0).normal(size=(20_000, 20))
    tracemalloc.start()
    nlqn.least_squares(
        lambda x: columns @ x - 1, np.ones(20), lambda x: columns + 0, budget=150, rng=0
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 7 * columns.nbytes


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"fun": lambda x: [1.0, np.nan]}, "not finite in the initial point.*index 1"),
        ({"fun": lambda x: np.ones((2, 2))}, r"vector of residuals, not shape \(2, 2\)"),
        ({"fun": lambda x: []}, "non-empty"),
        ({"fun": lambda x: None}, "residuals must consist of real numbers"),
        ({"fun": lambda x: x + 1j}, "real and imaginary"),
        ({"fun": lambda x: np.abs(x), "jac": "cs"}, "keeps complex"),
        ({"jac": lambda x: np.ones((3, 80))}, r"jac must return shape \(80, 3\)"),
        ({"jac": True}, "jac must be"),
        ({"x0": [9, 1, 0]}, "outside of provided bounds: parameter 0"),
        ({"bounds": [(0, 5), (0, 10), (-3, 3)]}, r"\(lower, upper\)"),
        ({"bounds": (5, 0)}, "bounds hold no point"),
        ({"bounds": (None, 20)}, "inf for no limit"),
        ({"loss": "l1"}, "loss must be"),
        ({"loss": lambda z: z}, "loss must return shape"),
        ({"f_scale": 0}, "f_scale"),
        ({"x_scale": [1, 2]}, "x_scale"),
        ({"x_scale": "auto"}, "x_scale"),
        ({"diff_step": -1}, "diff_step"),
        ({"method": "newton"}, "method"),
        ({"ftol": "small"}, "ftol"),
        ({"max_nfev": 0}, "max_nfev"),
        ({"jac": "jax", "workers": 2}, "workers"),
    ],
)
def test_bad_input_is_named(fit, options, text):
    with pytest.raises(ValueError, match=text):
        fit(**options)


@pytest.mark.parametrize("framework", ["jax", "torch"])
def test_a_framework_gives_the_jacobian(fit, wave, framework):
    module = pytest.importorskip("jax.numpy" if framework == "jax" else "torch")
    times, data = module.asarray(wave.times), module.asarray(wave.data)

    def model(t, height, rate, phase):
        return height * module.sin(rate * t + phase)

    result, exact = fit(lambda x: model(times, *x) - data, jac=framework), fit()
    assert_allclose(result.x, exact.x, rtol=1e-4)
    assert result.success
    assert result.njev > 0
    call = partial(
        nlqn.curve_fit, xdata=wave.times, ydata=wave.data, p0=wave.truth, budget=200, rng=0
    )
    assert_allclose(call(model, jac=framework)[1], call(wave.model)[1], rtol=1e-2, atol=1e-9)
