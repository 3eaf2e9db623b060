"""As a method of the packages that call SciPy's."""

import iminuit
import lmfit
import numpy as np
import pytest
from iminuit.cost import LeastSquares

import nlqn

T = np.linspace(0, 8, 100)
Y = 1.5 * np.cos(6.1 * T) + np.random.default_rng(0).normal(0, 0.1, 100)


@pytest.mark.parametrize("max_nfev", [None, 1500])
def test_lmfit_gets_the_best_fit_and_does_not_abort(max_nfev):
    limits = {"value": 1, "min": 0, "max": 8}
    fit = lmfit.Minimizer(
        lambda p: p["height"] * np.cos(p["rate"] * T) - Y,
        lmfit.create_params(height=limits, rate=limits),
    )
    found = fit.scalar_minimize(method=nlqn.minimize, max_nfev=max_nfev)
    assert (found.aborted, found.success) == (False, True)
    assert found.params["rate"].value == pytest.approx(6.1, abs=0.02)


def test_iminuit_gets_a_valid_minimum_within_its_calls():
    fit = iminuit.Minuit(LeastSquares(T, Y, 0.1, lambda t, a, w: a * np.cos(w * t)), a=1, w=1)
    fit.limits = (0, 8)
    fit.scipy(method=nlqn.minimize, ncall=2000, options={"rng": 0})
    assert fit.valid
    assert fit.nfcn < 2050
    assert fit.values["w"] == pytest.approx(6.1, abs=0.02)
