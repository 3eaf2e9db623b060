"""Ordinary fits, as users write them: in any origin and units, from a rough guess or from none.

Each is drawn on 0 ≤ u ≤ 5 with values near 1, where SciPy's fit from the truth is the reference.
It is then moved to x = origin + unit · u and y = level + height · v.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from problems.base import Array


class Axes(NamedTuple):
    origin: float = 0.0
    unit: float = 1.0
    level: float = 0.0
    height: float = 1.0

    def place(self, u: Any) -> Any:
        return self.origin + self.unit * u

    def value(self, v: Any) -> Any:
        return self.level + self.height * v

    def polynomial(self, *coefficients: float) -> list[float]:
        u = np.polynomial.Polynomial([-self.origin / self.unit, 1 / self.unit])
        return list(self.value(np.polynomial.Polynomial(coefficients)(u)).coef)


class Textbook(NamedTuple):
    model: Callable[..., Any]
    truth: tuple[float, ...]
    moved: Callable[..., Any]  # From the axes and the parameters on u, to those on x.
    most_origin: float = 1e8  # In units. Beyond, double precision cannot hold the model.
    has_level: bool = True


def _peak(x: Any, height: Any, place: Any, width: Any) -> Any:
    return height * np.exp(-(((x - place) / width) ** 2) / 2)


def _moved_peak(to: Axes, height: float, place: float, width: float) -> list[float]:
    return [to.height * height, to.place(place), to.unit * width]


def _moved_decay(to: Axes, height: float, rate: float) -> list[float]:
    return [to.height * height * np.exp(rate * to.origin / to.unit), rate / to.unit]


def _moved_wave(to: Axes, height: float, rate: float, phase: float) -> list[float]:
    return [to.height * height, rate / to.unit, phase - rate * to.origin / to.unit]


TEXTBOOK = {
    "line": Textbook(lambda x, a, b: a + b * x, (2.9, -1.4), Axes.polynomial),
    "parabola": Textbook(
        lambda x, a, b, c: a + b * x + c * x**2, (2.9, -1.4, 0.3), Axes.polynomial, 1e4
    ),
    "cubic": Textbook(
        lambda x, a, b, c, d: a + b * x + c * x**2 + d * x**3,
        (2.9, -1.4, 0.2, 0.04),
        Axes.polynomial,
        500,
    ),
    "growth": Textbook(lambda x, a, k: a * np.exp(-k * x), (0.5, -0.3), _moved_decay, 300, False),
    "decay": Textbook(
        lambda x, a, k, c: a * np.exp(-k * x) + c,
        (2.5, 1.3, 0.5),
        lambda to, a, k, c: [*_moved_decay(to, a, k), to.value(c)],
        20,
    ),
    "two decays": Textbook(
        lambda x, a, s, b, t: a * np.exp(-x / s) + b * np.exp(-x / t),
        (3.0, 0.3, 2.0, 3.0),
        lambda to, a, s, b, t: [to.height * a, to.unit * s, to.height * b, to.unit * t],
        0,
        False,
    ),
    "power law": Textbook(
        lambda x, a, b: a * x**b,
        (0.6, 1.3),
        lambda to, a, b: [to.height * a / to.unit**b, b],
        0,
        False,
    ),
    "saturation": Textbook(
        lambda x, top, half: top * x / (half + x),
        (3.0, 0.8),
        lambda to, top, half: [to.height * top, to.unit * half],
        0,
        False,
    ),
    "dose response": Textbook(
        lambda x, a, half, slope, c: c + a / (1 + (x / half) ** slope),
        (3.0, 1.5, 2.5, 0.5),
        lambda to, a, half, slope, c: [to.height * a, to.unit * half, slope, to.value(c)],
        0,
    ),
    "logistic": Textbook(
        lambda x, top, middle, rate: top / (1 + np.exp(-rate * (x - middle))),
        (3.0, 2.3, 2.0),
        lambda to, top, middle, rate: [to.height * top, to.place(middle), rate / to.unit],
        has_level=False,
    ),
    "logit": Textbook(
        lambda x, a, b: 3 / (1 + np.exp(-a - b * x)),
        (-4.0, 1.8),
        lambda to, a, b: Axes(to.origin, to.unit).polynomial(a, b),
        has_level=False,
    ),
    "gaussian": Textbook(_peak, (3.0, 2.2, 0.6), _moved_peak, has_level=False),
    "lorentzian": Textbook(
        lambda x, a, place, width, c: a / (1 + ((x - place) / width) ** 2) + c,
        (3.0, 2.6, 0.4, 1.0),
        lambda to, a, place, width, c: [*_moved_peak(to, a, place, width), to.value(c)],
    ),
    "peak on a slope": Textbook(
        lambda x, a, place, width, b, c: _peak(x, a, place, width) + b + c * x,
        (3.0, 2.4, 0.4, 1.0, 0.3),
        lambda to, a, place, width, b, c: [*_moved_peak(to, a, place, width), *to.polynomial(b, c)],
    ),
    "two peaks": Textbook(
        lambda x, a, p, s, b, q, t: _peak(x, a, p, s) + _peak(x, b, q, t),
        (3.0, 1.5, 0.35, 2.0, 3.3, 0.45),
        lambda to, *p: [*_moved_peak(to, *p[:3]), *_moved_peak(to, *p[3:])],
        has_level=False,
    ),
    "sine": Textbook(
        lambda x, a, rate, phase, c: a * np.sin(rate * x + phase) + c,
        (2.0, 2.5, 0.7, 0.5),
        lambda to, a, rate, phase, c: [*_moved_wave(to, a, rate, phase), to.value(c)],
    ),
    "ringdown": Textbook(
        lambda x, a, rate, phase, k: a * np.exp(-k * x) * np.cos(rate * x + phase),
        (3.0, 4.0, 0.5, 0.5),
        lambda to, a, rate, phase, k: [to.height * a, rate / to.unit, phase, k / to.unit],
        0,
        False,
    ),
}
NOISE, DRIFT = 0.05, 0.1
TRUTH_SPREAD, GUESS_SPREAD = 0.1, 0.25  # Of a parameter's logarithm.


class Case(NamedTuple):
    name: str
    model: Callable[..., Any]
    x: Array
    y: Array
    guess: Array
    sigma: Array | None
    least: float  # The reference's sum of squares.

    def residuals(self, parameters: Any) -> Array:
        with np.errstate(all="ignore"):
            found = self.model(self.x, *parameters) - self.y
        return np.asarray(found if self.sigma is None else found / self.sigma)

    def squares(self, parameters: Any) -> float:
        return float(np.square(self.residuals(parameters)).sum())


def draw(name: str, rng: np.random.Generator, is_moved: bool, has_drift: bool = False) -> Case:
    """A moved case may also have weights ten decades apart. A drift is what the model lacks."""
    fit, u = TEXTBOOK[name], np.linspace(0.05, 5, rng.integers(30, 150))
    truth = fit.truth * np.exp(rng.normal(0, TRUTH_SPREAD, len(fit.truth)))
    guess = truth * np.exp(rng.normal(0, GUESS_SPREAD, len(truth)))
    to = _axes(name, rng) if is_moved else Axes()
    errors = 10 ** rng.uniform(0, 10, len(u)) if is_moved and rng.random() < 0.15 else None
    sigma = 1.0 if errors is None else errors / 1e3
    v = fit.model(u, *truth) + sigma * (rng.normal(0, NOISE, len(u)))
    v += has_drift * DRIFT * sigma * np.sin(4 * u + rng.uniform(0, 6))
    with np.errstate(all="ignore"):
        best = least_squares(lambda p: (fit.model(u, *p) - v) / sigma, truth, method="lm")
    least = 2 * best.cost * (to.height**2 if errors is None else 1)
    moved_sigma = None if errors is None else to.height * np.asarray(sigma)
    start = np.array(fit.moved(to, *guess), dtype=float)
    return Case(name, fit.model, to.place(u), to.value(v), start, moved_sigma, least)


def _axes(name: str, rng: np.random.Generator) -> Axes:
    fit, (unit, height) = TEXTBOOK[name], 10 ** rng.uniform([-12, -20], [12, 20])
    origin = fit.most_origin * 10 ** -rng.uniform(0, 3) * rng.integers(2)
    level = fit.has_level * 10 ** rng.uniform(0, 6) * rng.integers(2)
    if name == "logit":  # Its height is no parameter.
        height = 1.0
    return Axes(unit * origin, unit, height * level, height)
