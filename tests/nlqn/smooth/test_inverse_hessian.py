import numpy as np
import pytest
from numpy.testing import assert_allclose

from nlqn.smooth import tuning
from nlqn.smooth.inverse_hessian import DenseInverseHessian, LimitedInverseHessian


def by_the_textbook(size, steps, changes):
    inverse = size * np.eye(steps.shape[1])
    for step, change in zip(steps, changes, strict=True):
        projector = np.eye(len(step)) - np.outer(step, change) / (step @ change)
        inverse = projector @ inverse @ projector.T + np.outer(step, step) / (step @ change)
    return inverse


@pytest.mark.parametrize("kind", [DenseInverseHessian, LimitedInverseHessian])
def test_a_metric_is_bfgs_from_the_size_that_the_last_step_shows(kind, monkeypatch):
    monkeypatch.setattr(tuning, "CONJUGACY", 0)
    rng, n = np.random.default_rng(0), 60
    steps = rng.standard_normal((tuning.MEMORY + 7, n))
    changes = steps * np.linspace(1, 9, n) + 0.1 * rng.standard_normal(steps.shape)
    metric = kind(np.ones(n))
    for step, change in zip(steps, changes, strict=True):
        metric.update(step, change, step @ change)

    if kind is DenseInverseHessian:
        expected = by_the_textbook(step @ step / (step @ change), steps, changes)
    else:
        expected = by_the_textbook(step @ change / (change @ change), steps[7:], changes[7:])
    gradient = rng.standard_normal(n)
    assert_allclose(metric.step(gradient), -expected @ gradient, atol=1e-10)


def test_the_full_metric_stays_positive_over_many_steps_that_disagree():
    rng, metric = np.random.default_rng(0), DenseInverseHessian(np.ones(3))
    for _ in range(3000):
        step = rng.standard_normal(3)
        change = step * rng.uniform(0.2, 5, 3)
        metric.update(step, change, step @ change)
    assert np.linalg.eigvalsh([-metric.step(axis) for axis in np.eye(3)]).min() > 0
