"""Two parameter fits from electrical engineering."""

import numpy as np

from problems.base import Array, Function, require_dimension

SAMPLES = 2 * np.pi / 100 * np.arange(101)
WANTED_SOUND = np.array([1.0, 5.0, -1.5, 4.8, 2.0, 4.9])
MEASUREMENTS = np.array(
    [
        [0.485, 0.752, 0.869, 0.982],
        [0.369, 1.254, 0.703, 1.455],
        [5.2095, 10.0677, 22.9274, 20.2153],
        [23.3037, 101.779, 111.461, 191.267],
        [28.5132, 111.8467, 134.3884, 211.4823],
    ]
)


def fm_sound(n: int) -> Function:
    """Match a₁ sin(ω₁t + a₂ sin(ω₂t + a₃ sin ω₃t)) to a sound (Problem 1 of CEC 2011)."""
    require_dimension("fm_sound", n, 6)

    def phases(x: Array) -> tuple[Array, Array, Array]:
        _, w1, a2, w2, a3, w3 = x.T[..., None]
        inner = w3 * SAMPLES
        middle = w2 * SAMPLES + a3 * np.sin(inner)
        return w1 * SAMPLES + a2 * np.sin(middle), middle, inner

    wanted = WANTED_SOUND[0] * np.sin(phases(WANTED_SOUND)[0])

    def value(x: Array) -> Array:
        return ((x[..., :1] * np.sin(phases(x)[0]) - wanted) ** 2).sum(axis=-1)

    def gradient(x: Array) -> Array:
        angles, slopes = phases(x), []
        pull = 2 * (x[..., :1] * np.sin(angles[0]) - wanted)
        for amplitude, angle in zip(x.T[::2, ..., None], angles, strict=True):
            slopes.append((pull * np.sin(angle)).sum(axis=-1))
            pull = pull * amplitude * np.cos(angle)
            slopes.append(pull @ SAMPLES)
        return np.array(slopes).T

    return Function(value, gradient, 0.0, WANTED_SOUND)


def transistor(n: int) -> Function:
    """The nine equations of Price's Ebers-Moll transistor model, as a sum of squares."""
    require_dimension("transistor", n, 9)
    g1, g2, g3, g4, g5 = MEASUREMENTS

    def residuals(x: Array) -> Array:
        x1, x2, x3, x4, x5, x6, x7, x8, x9 = np.moveaxis(x, -1, 0)[..., None]
        forward = np.exp(x5 * (g1 - 1e-3 * (g3 * x7 + g5 * x8))) - 1
        reverse = np.exp(x6 * (g1 - g2 - 1e-3 * (g3 * x7 - g4 * x9))) - 1
        alpha = (1 - x1 * x2) * x3 * forward - g5 + g4 * x2
        beta = (1 - x1 * x2) * x4 * reverse - g5 * x1 + g4
        return np.concatenate((alpha, beta, x1 * x3 - x2 * x4), axis=-1)

    def value(x: Array) -> Array:
        return (residuals(x) ** 2).sum(axis=-1)

    def gradient(x: Array) -> Array:  # The complex step is exact to rounding.
        return value(x[..., None, :] + 1e-100j * np.eye(n)).imag * 1e100

    return Function(value, gradient, 0.0)
