from functools import partial

import numpy as np
import pytest

import nlqn


@pytest.fixture(params=["adaptive", "paper"])
def variant(request):
    return request.param


@pytest.fixture
def minimize(variant):
    return partial(nlqn.minimize, variant=variant, rng=0, budget=3000)


class Ripples:
    """Rastrigin's function about `centre`, for a point or for rows. It counts its calls."""

    def __init__(self, centre=0.7):
        self.centre, self.calls = centre, 0

    def value(self, x):
        self.calls += 1
        z = x - self.centre
        return np.sum(z * z + 20 * np.sin(np.pi * z) ** 2, axis=-1)

    def gradient(self, x):
        self.calls += 1
        z = x - self.centre
        return 2 * z + 20 * np.pi * np.sin(2 * np.pi * z)

    def both(self, x):
        return self.value(x), self.gradient(x)


@pytest.fixture
def ripples():
    return Ripples()


@pytest.fixture
def assert_same():
    def check(result, other):
        assert result.keys() == other.keys()
        for key in result:
            np.testing.assert_array_equal(result[key], other[key], err_msg=key)

    return check
