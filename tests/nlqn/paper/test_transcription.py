"""Whole runs against Algorithm 1, written out as the paper prints it.

On a rippled function, rounding errors grow from one iteration to the next. So the transcription
predicts each iteration's points, and then goes on from the points that the run really asked for.
"""

from collections import Counter

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose
from scipy.linalg import solve_sylvester
from scipy.optimize import brentq

import nlqn

N, K, SIGMA0, ITERATIONS = 4, 12, 0.5, 150
WEIGHTS = np.array([1.0, 3.0, 10.0, 30.0])
PAPERS = {"step_factor": 6 / 5, "steps": 10, "shrink": 1 / 2, "tol": 1e-4, "keep_current": True}


def f(x):
    return WEIGHTS @ x**2 + np.sum(1 - np.cos(9 * x + 1))


def gradient(x):
    return 2 * WEIGHTS * x + 9 * np.sin(9 * x + 1)


def line_3(z, g, sigma):
    """Theorem 1, Corollary 1 and Remark 1, in the paper's letters."""
    big_z = 2 * sigma * z
    z_bar, g_bar = big_z.mean(axis=1), g.mean(axis=1)
    p, v = (big_z - z_bar[:, None]) @ big_z.T, (g - g_bar[:, None]) @ big_z.T
    a_sum = solve_sylvester(p.T, p, v + v.T)  # A + Aᵀ
    b, lowest = g_bar - a_sum @ z_bar, np.linalg.eigvalsh(2 * a_sum)[0]

    def minimizer(shift):
        return -np.linalg.solve(2 * a_sum + shift * np.eye(N), b)

    if lowest > 0:
        return minimizer(0), b, "definite"
    shift = brentq(lambda s: norm(minimizer(s)) - 1, 1e-10 - lowest, 1e6, xtol=1e-14)
    return minimizer(shift), b, "indefinite"


def line_5(sigma, length, shrink, tol):
    if sigma < tol:
        return line_5(SIGMA0, length, shrink, tol)[0], "reset"
    if length < tol:
        return shrink * sigma, "no step"
    if length > 2 * sigma:
        return shrink * length, "long step"
    return sigma, "short step"


@pytest.mark.parametrize(
    "changes",
    [{}, {"step_factor": 2, "steps": 3, "shrink": 0.7, "tol": 1e-2}, {"keep_current": False}],
)
def test_every_iteration_is_that_of_the_transcription(changes):
    options, cases = PAPERS | changes, Counter()
    powers = range(-options["steps"], options["steps"] + 1)
    for seed in range(5):
        valued, sampled = [], []
        x = np.random.default_rng([1, seed]).uniform(-10, 10, N)
        result = nlqn.minimize(
            lambda x, valued=valued: valued.append(x.copy()) or f(x),
            x,
            jac=lambda x, sampled=sampled: sampled.append(x.copy()) or gradient(x),
            variant="paper",
            sigma0=SIGMA0,
            budget=1 + ITERATIONS * (K + 2 * len(powers)),
            rng=seed,
            **changes,
        )
        samples = np.reshape(sampled, (ITERATIONS, K, N))
        searches = np.reshape(valued[1:], (ITERATIONS, -1, N))

        rng, sigma = np.random.default_rng(seed), SIGMA0
        for points, tried in zip(samples, searches, strict=True):
            z = rng.standard_normal((K, N)).T
            assert_allclose(points, x + sigma * z.T, rtol=0, atol=1e-9 * sigma + 1e-14)
            dx, b, curvature = line_3(z, np.transpose([*map(gradient, points)]), sigma)
            steps = [options["step_factor"] ** i * d for d in (dx, -b) for i in powers]
            assert_allclose(tried - x, steps, rtol=1e-4, atol=1e-7)
            following = min([*[x] * options["keep_current"], *tried], key=f)
            sigma, case = line_5(sigma, norm(following - x), options["shrink"], options["tol"])
            x = following
            cases.update([curvature, case])
        assert (result.nit, result.fun) == (ITERATIONS, min(map(f, valued)))
    expected = {"definite", "indefinite", "long step", "short step"}
    assert cases.keys() >= expected | ({"no step", "reset"} if options["keep_current"] else set())
