"""The models. Each takes one point or rows, and keeps complex numbers for its derivatives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from problems.base import Array, require_dimension

Box = list[tuple[float, float]]
COMPLEX_STEP = 1e-30
PHASE = (-4.0, 4.0)
TIMES = np.linspace(0, 10, 200)
PLANE = np.random.default_rng(0).uniform(-1, 1, (3, 200))  # The networks' inputs.


class Model(NamedTuple):
    predict: Callable[[Any], Any]
    box: Box
    quick_jacobian: Callable[[Array], Array] | None = None
    typical: Array | None = None  # Of parameters that are known by their decades, and have no box.

    def jacobian(self, x: Array) -> Array:
        if self.quick_jacobian:
            return self.quick_jacobian(x)
        return self.predict(x + 1j * COMPLEX_STEP * np.eye(len(x))).imag.T / COMPLEX_STEP


def count_of_terms(n: int, size: int, extra: int = 0) -> int:
    if (n - extra) % size or n < size + extra:
        raise ValueError(f"has {size + extra}, {2 * size + extra}, ... dimensions, not {n}")
    return (n - extra) // size


def terms_of(x: Any, size: int) -> Any:
    """Return each kind of parameter, with an axis for the terms and one for the samples."""
    terms = x.reshape(*x.shape[:-1], -1, size, 1)
    return [terms[..., i, :] for i in range(size)]


@dataclass(frozen=True)
class Sum:
    """Like terms over a constant background."""

    term: Callable[..., Any]
    box: Box

    def __call__(self, n: int) -> Model:
        size = len(self.box)

        def predict(x: Array) -> Array:
            return self.term(*terms_of(x[1:], size)).sum(axis=0) + x[0]

        def jacobian(x: Array) -> Array:
            """Terms share no parameter, so one complex step serves a kind in all of them."""
            steps = 1j * COMPLEX_STEP * np.tile(np.eye(size), n // size)
            slopes = self.term(*terms_of(x[1:] + steps, size)).imag / COMPLEX_STEP
            return np.vstack((np.ones(slopes.shape[-1]), *slopes.swapaxes(0, 1))).T

        return Model(predict, [(-1.0, 1.0), *self.box * count_of_terms(n, size, 1)], jacobian)


def _gaussian(height: Any, place: Any, width: Any) -> Any:
    return height * np.exp(-(((TIMES - place) / width) ** 2) / 2)


def _lorentzian(height: Any, place: Any, width: Any) -> Any:
    return height / (1 + ((TIMES - place) / width) ** 2)


def _doublet(height: Any, place: Any, width: Any, gap: Any) -> Any:
    return _lorentzian(height, place - gap, width) + _lorentzian(height / 2, place + gap, width)


def _fano(height: Any, place: Any, width: Any, skew: Any) -> Any:
    u = (TIMES - place) / width
    return height * ((skew + u) ** 2 / (1 + u * u) - 1) / (1 + skew * skew)


def _sine(height: Any, rate: Any, phase: Any) -> Any:
    return height * np.sin(rate * TIMES + phase)


def _ringdown(height: Any, rate: Any, phase: Any, decay: Any) -> Any:
    return _sine(height, rate, phase) * np.exp(-decay * TIMES)


def _chirp(height: Any, rate: Any, phase: Any, sweep: Any) -> Any:
    return _sine(height, rate + sweep * TIMES, phase)


def _orbit(height: Any, rate: Any, phase: Any, eccentricity: Any, periapsis: Any) -> Any:
    """A star's radial velocity, to first order in the eccentricity."""
    anomaly = rate * TIMES + phase
    return height * (np.cos(anomaly + periapsis) + eccentricity * np.cos(2 * anomaly + periapsis))


def _decay(height: Any, log_rate: Any) -> Any:
    return height * np.exp(-np.exp(log_rate) * TIMES)


def _neuron(height: Any, bias: Any, *weights: Any) -> Any:
    return height * np.tanh(bias + sum(w * u for w, u in zip(weights, PLANE, strict=False)))


def _bump(height: Any, width: Any, a: Any, b: Any) -> Any:
    return height * np.exp(-((PLANE[0] - a) ** 2 + (PLANE[1] - b) ** 2) / width**2)


def films(n: int) -> Model:
    """The reflectance of clear films on glass, by their thicknesses in nm (Macleod's matrices)."""
    wavenumbers, indices = 2 * np.pi / np.linspace(400, 900, 100), np.resize([2.35, 1.46], n)

    def predict(x: Any) -> Any:
        a, b, c, d = 1.0, 0.0, 0.0, 1.0  # The stack's matrix is [[a, ib], [ic, d]].
        for layer, index in enumerate(indices):
            phase = x[..., layer, None] * (index * wavenumbers)
            cos, sin = np.cos(phase), np.sin(phase)
            a, b = a * cos - b * sin * index, a * sin / index + b * cos
            c, d = c * cos + d * sin * index, d * cos - c * sin / index
        return 1 - 4 * 1.52 / ((a + 1.52 * d) ** 2 + (1.52 * b + c) ** 2)

    return Model(predict, [(10.0, 300.0)] * n)


def xrays(n: int) -> Model:
    """The logarithm of kinematic X-ray reflectivity, by each layer's thickness and density."""
    q = np.linspace(0.02, 0.4, 150)

    def predict(x: Any) -> Any:
        thickness, density = terms_of(x, 2)
        depth, substrate = thickness.cumsum(axis=-2), np.full_like(density[..., :1, :], 2.0)
        steps = np.diff(density, axis=-2, append=substrate) * np.exp(-4.5 * q * q)
        real = density[..., 0, :] + (steps * np.cos(q * depth)).sum(axis=-2)
        return np.log(real**2 + (steps * np.sin(q * depth)).sum(axis=-2) ** 2 + 0.05)

    return Model(predict, [(20.0, 150.0), (0.5, 5.0)] * count_of_terms(n, 2))


@dataclass(frozen=True)
class Dynamics:
    """Two observed species. The model is the midpoint rule itself, with a fixed step."""

    rates: Callable[..., tuple[Any, Any]]
    box: Box
    start: tuple[float, float]
    step: float

    def __call__(self, n: int) -> Model:
        require_dimension("it", n, len(self.box))

        def predict(x: Any) -> Any:
            constants = x.tolist() if x.ndim == 1 else list(x.T)
            (u, v), path = self.start, []
            for _ in range(60):
                du, dv = self.rates(u, v, *constants)
                du, dv = self.rates(u + du * self.step / 2, v + dv * self.step / 2, *constants)
                path.append((u := u + du * self.step, v := v + dv * self.step))
            return np.transpose(path).reshape(*x.shape[:-1], -1)

        return Model(predict, self.box)


def _predators(u: Any, v: Any, a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any]:
    """Lotka and Volterra's equations."""
    return u * (a - b * v), v * (d * u - c)


def _nerve(u: Any, v: Any, a: Any, b: Any, c: Any, current: Any) -> tuple[Any, Any]:
    """FitzHugh and Nagumo's equations."""
    return c * (u - u * u * u / 3 + v + current), (a - u - b * v) / c


def _spring(u: Any, v: Any, k: Any, cubic: Any, drag: Any, load: Any) -> tuple[Any, Any]:
    """Duffing's oscillator."""
    return v, load - k * u - cubic * u * u * u - drag * v


HEIGHT, PLACE, WEIGHT = (0.2, 3.0), (0.0, 10.0), (-4.0, 4.0)
FAMILIES: dict[str, Callable[[int], Model]] = {
    "spectra/gaussians": Sum(_gaussian, [HEIGHT, PLACE, (0.05, 0.5)]),
    "spectra/doublets": Sum(_doublet, [HEIGHT, PLACE, (0.05, 0.3), (0.1, 1.0)]),
    "periodic/sines": Sum(_sine, [HEIGHT, (0.5, 20.0), PHASE]),
    "periodic/ringdown": Sum(_ringdown, [HEIGHT, (0.5, 20.0), PHASE, (0.0, 0.5)]),
    "layers/films": films,
    "rates/decays": Sum(_decay, [HEIGHT, (-2.0, 3.0)]),
    "rates/predators": Dynamics(_predators, [(0.3, 2.5)] * 4, (2.0, 0.5), 0.2),
    "networks/tanh": Sum(_neuron, [(-2.0, 2.0), (-2.0, 2.0), WEIGHT, WEIGHT]),
    "networks/bumps": Sum(_bump, [(-2.0, 2.0), (0.15, 0.7), (-1.0, 1.0), (-1.0, 1.0)]),
}
HELD_OUT: dict[str, Callable[[int], Model]] = {
    "spectra/lorentzians": Sum(_lorentzian, [HEIGHT, PLACE, (0.03, 0.3)]),
    "spectra/fano": Sum(_fano, [HEIGHT, PLACE, (0.05, 0.4), (-3.0, 3.0)]),
    "periodic/chirps": Sum(_chirp, [HEIGHT, (1.0, 10.0), PHASE, (0.0, 0.5)]),
    "periodic/orbits": Sum(_orbit, [HEIGHT, (0.5, 12.0), PHASE, (0.0, 0.5), PHASE]),
    "layers/xrays": xrays,
    "rates/nerve": Dynamics(
        _nerve, [(0.0, 0.8), (0.0, 0.8), (1.0, 3.0), (-0.5, 0.5)], (-1, 1), 0.2
    ),
    "rates/spring": Dynamics(_spring, [(0.5, 9.0), (0.0, 3.0), (0.0, 0.5), (-2, 2)], (1, 0), 0.15),
    "networks/tanh3": Sum(_neuron, [(-2.0, 2.0), (-2.0, 2.0), WEIGHT, WEIGHT, WEIGHT]),
}
