import numpy as np
import pytest
from numpy.testing import assert_allclose

from problems.public import bbob

pytestmark = pytest.mark.slow
DIM = 3


@pytest.mark.parametrize("number", [1, 4, 7, 9, 13, 16, 17, 20, 24])
def test_the_minimum_is_zero_and_the_gradient_matches_differences(number):
    function = bbob.build(number, DIM, seed=1)
    points = np.random.default_rng(0).uniform(-5, 5, (40, DIM))
    assert function.value(function.minimizer) == pytest.approx(0, abs=1e-8)
    assert function.value(points).min() > 0
    steps, gradient = 1e-7 * np.eye(DIM), function.gradient(points[0])
    rise = function.value(points[0] + steps) - function.value(points[0] - steps)
    assert_allclose(gradient, rise / 2e-7, atol=1e-2 * np.abs(gradient).max() + 1e-6)


@pytest.mark.parametrize("number", [1, 2, 3])
def test_values_match_cocos_own_where_an_instance_is_only_a_shift(number):
    import cocoex

    ours, theirs = bbob.build(number, DIM, seed=0), cocoex.BareProblem("bbob", number, DIM, 1)
    for offset in np.random.default_rng(0).uniform(-1, 1, (20, DIM)):
        expected = theirs(theirs.best_parameter() + offset) - theirs.best_value()
        assert ours.value(ours.minimizer + offset) == pytest.approx(expected, rel=1e-9)
