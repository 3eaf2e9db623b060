import numpy as np
import pytest


class Bowl:
    """A quadratic with its minimum 0 at 1, under noise. It counts its calls."""

    def __init__(self, n=6, noise=0.1, seed=0, units=1.0):
        self.weights, self.units = np.geomspace(1, 10, n), units
        self.noise, self.rng, self.calls = noise, np.random.default_rng([7, seed]), 0
        self.x0 = np.linspace(2, 4, n) * units

    def truth(self, x):
        return self.weights @ (x / self.units - 1) ** 2

    def value(self, x):
        self.calls += 1
        return self.truth(x) + self.noise * self.rng.standard_normal()

    def gradient(self, x):
        slope = 2 * self.weights * (x / self.units - 1)
        return (slope + self.noise * self.rng.standard_normal(len(x))) / self.units

    def both(self, x):
        return self.value(x), self.gradient(x)

    def call(self, source):
        return {
            "joint": {"fun": self.both, "jac": True},
            "function": {"fun": self.value, "jac": self.gradient},
            "paired": {"fun": self.value, "fun_and_jac": self.both},
            "none": {"fun": self.value},
        }[source]


@pytest.fixture(name="Bowl")
def bowl_class():
    return Bowl
