"""`success` is true only at a local minimum or at the target."""

import iminuit
import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import rosen, rosen_der
from scipy.special import gammaln

import nlqn

SEEDS = range(3)


@pytest.mark.parametrize("limit", [{"maxiter": 100}, {"budget": 60}, {"time_limit": 1e-9}], ids=str)
@pytest.mark.parametrize("more", [{}, {"noisy": True}], ids=str)
def test_a_run_that_is_cut_off_on_a_slope_is_no_success(limit, more):
    options = {"rng": 0} | limit | more
    result = scipy.optimize.minimize(rosen, [-1.2] * 10, method=nlqn.minimize, options=options)
    assert not result.success
    assert ("maxiter" in result.message) == ("maxiter" in limit)


def test_iminuit_hears_of_a_run_that_was_cut_off():
    fit = iminuit.Minuit(rosen, np.full(10, -1.2))
    assert not fit.scipy(method=nlqn.minimize, ncall=100, options={"rng": 0}).valid


@pytest.mark.parametrize("seed", SEEDS)
def test_at_a_pole_the_message_points_to_the_true_minimum(seed):
    """A gamma likelihood has no limit where the shape is below 1 and the shift meets a point."""
    data = 2 + np.random.default_rng(5).gamma(2, 1, 20)

    @np.errstate(all="ignore")
    def nll(p):
        z = (data - p[1]) / p[2]
        return -np.sum((p[0] - 1) * np.log(z) - z - gammaln(p[0]) - np.log(p[2]))

    box = [(0.01, 20), (0, data.min()), (0.01, 9)]
    result = nlqn.minimize(nll, [0.7, 1.5, 1], bounds=box, rng=seed)
    regular = scipy.optimize.minimize(nll, [1.5, 2.2, 1], method="Nelder-Mead", tol=1e-10)
    assert result.funl[0] == pytest.approx(regular.fun)
    assert result.success == (result.fun == pytest.approx(regular.fun))
    assert result.success or f"xl[0], at {result.funl[0]:.9g}" in result.message


@pytest.mark.parametrize(
    "fun",
    [
        lambda x: np.log(abs(x[0] - 1)) + x @ x if x[0] != 1 else np.nan,
        lambda x: x @ x if x.sum() > 1 else np.nan,
    ],
    ids=["pole", "wall"],
)
def test_a_descent_that_cannot_end_is_no_success(fun):
    assert not nlqn.minimize(fun, [3.0, 1.0], budget=2000, rng=0).success


def test_a_fit_against_a_wall_is_no_success():
    result = nlqn.least_squares(lambda x: x - 3 if x[0] < 2 else np.nan, [1.0], budget=2000, rng=0)
    assert (result.status, result.success) == (3, False)


@pytest.mark.parametrize(
    ("fun", "options"),
    [
        (rosen, {"jac": rosen_der}),
        (lambda x: float(rosen(x.astype(np.float32)) + np.float32(3)), {}),
        (lambda x: abs(x - 1).sum(), {}),
        (lambda x: max(x @ x - 1, 0) ** 2, {}),
        (np.sum, {"bounds": [(0, 9)] * 2}),
        (np.sum, {"target": -5}),
    ],
    ids=["smooth", "single precision", "kink", "plateau", "corner", "target"],
)
def test_a_minimum_of_any_shape_is_a_success(fun, options):
    assert nlqn.minimize(fun, [3.0, 4.0], budget=3000, rng=0, **options).success
