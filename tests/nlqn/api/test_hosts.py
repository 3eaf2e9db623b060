"""As a method of the packages that call SciPy's."""

import iminuit
import lmfit
import numpy as np
import pytest
import scipy.optimize
from iminuit.cost import LeastSquares

import nlqn

T = np.linspace(0, 8, 100)
Y = 1.5 * np.cos(6.1 * T) + np.random.default_rng(0).normal(0, 0.1, 100)


@pytest.mark.parametrize("given", [{}, {"max_nfev": 1500}, {"options": {"rng": 0}}], ids=str)
def test_lmfit_gets_the_best_fit_and_does_not_abort(given):
    limits = {"value": 1, "min": 0, "max": 8}
    fit = lmfit.Minimizer(
        lambda p: p["height"] * np.cos(p["rate"] * T) - Y,
        lmfit.create_params(height=limits, rate=limits),
    )
    found = fit.scalar_minimize(method=nlqn.minimize, **given)
    assert (found.aborted, found.success) == (False, True)
    assert found.params["rate"].value == pytest.approx(6.1, abs=0.02)


def test_iminuit_gets_a_valid_minimum_within_its_calls():
    fit = iminuit.Minuit(LeastSquares(T, Y, 0.1, lambda t, a, w: a * np.cos(w * t)), a=1, w=1)
    fit.limits = (0, 8)
    fit.scipy(method=nlqn.minimize, ncall=2000, options={"rng": 0})
    assert fit.valid
    assert fit.nfcn < 2050
    assert fit.values["w"] == pytest.approx(6.1, abs=0.02)


@pytest.mark.filterwarnings("ignore:invalid value")
def test_lmfits_error_for_nan_is_a_failed_call():
    fit = lmfit.Minimizer(
        lambda p: np.sqrt(p["a"].value) - np.array([1, 3]), lmfit.create_params(a=1.0)
    )
    with pytest.warns(RuntimeWarning, match="count as NaN"):
        found = fit.scalar_minimize(method=nlqn.minimize, options={"rng": 0})
    assert found.params["a"].value == pytest.approx(4)


def test_jax_gives_its_gradient_through_scipy():
    jax = pytest.importorskip("jax")

    def fun(x):
        return jax.numpy.sum((x - 1) ** 2)

    options = {"fun_and_jac": jax.jit(jax.value_and_grad(fun)), "budget": 100}
    result = scipy.optimize.minimize(
        jax.jit(fun), [3.0, 4.0], method=nlqn.minimize, options=options
    )
    assert result.njev
    assert result.x == pytest.approx([1, 1])
