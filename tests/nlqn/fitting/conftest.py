import numpy as np
import pytest


class Wave:
    """A noisy sine, whose rate no local fit finds from `x0`. It counts its calls."""

    times = np.linspace(0, 10, 80)
    truth, x0, bounds = np.array([2.0, 7.0, 0.5]), [1.0, 1.0, 0.0], ([0, 0, -3], [5, 10, 3])

    def __init__(self):
        noise = np.random.default_rng(0).normal(0, 0.05, len(self.times))
        self.data = self.model(self.times, *self.truth) + noise
        self.nfev = self.njev = 0

    @staticmethod
    def model(t, height, rate, phase):
        return height * np.sin(rate * t + phase)

    def residuals(self, x):
        self.nfev += 1
        return self.model(self.times, *x) - self.data

    def jacobian(self, x):
        self.njev += 1
        angle = x[1] * self.times + x[2]
        swing = x[0] * np.cos(angle)
        return np.column_stack((np.sin(angle), swing * self.times, swing))


@pytest.fixture
def wave():
    return Wave()
