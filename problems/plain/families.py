"""The plain fits on which the search is developed."""

from typing import Any

import numpy as np
from numpy import arange, cos, exp, linspace, pi, sin

from problems.plain.recipe import POSITIVE, Recipe, nights, pixels, uneven

BOLTZMANN, CHARGE, GAS = 1.380649e-23, 1.602177e-19, 8.314463


def gauss(x: Any, height: Any, place: Any, width: Any) -> Any:
    return height * exp(-(((x - place) / width) ** 2) / 2)


def lorentz(x: Any, height: Any, place: Any, width: Any) -> Any:
    return height / (1 + ((x - place) / width) ** 2)


def peak(x: Any, height: Any, place: Any, width: Any, level: Any) -> Any:
    return gauss(x, height, place, width) + level


def peak_with_wings(x: Any, height: Any, place: Any, width: Any, level: Any) -> Any:
    return lorentz(x, height, place, width) + level


def doublet(x: Any, a: Any, b: Any, p: Any, q: Any, s: Any, t: Any) -> Any:
    return gauss(x, a, p, s) + gauss(x, b, q, t)


def lines(x: Any, level: Any, *peaks: Any) -> Any:
    return level + sum(lorentz(x, *each) for each in np.reshape(peaks, (-1, 3)))


def two_on_a_power(x: Any, a: Any, k: Any, b: Any, p: Any, s: Any, c: Any, q: Any, t: Any) -> Any:
    return a * x**-k + gauss(x, b, p, s) + gauss(x, c, q, t)


def dip(x: Any, level: Any, depth: Any, place: Any, width: Any) -> Any:
    return level * (1 - gauss(x, depth, place, width))


def two_dips(x: Any, level: Any, a: Any, p: Any, b: Any, q: Any, width: Any) -> Any:
    return level - lorentz(x, a, p, width) - lorentz(x, b, q, width)


def wave(t: Any, height: Any, frequency: Any, phase: Any, level: Any) -> Any:
    return level + height * sin(2 * pi * frequency * t + phase)


def cycle(t: Any, height: Any, period: Any, phase: Any, level: Any) -> Any:
    return wave(t, height, 1 / period, phase, level)


def lopsided_cycle(t: Any, height: Any, period: Any, phase: Any, level: Any) -> Any:
    return cycle(t, height, period, phase, level) + cycle(t, height / 3, period / 2, 2 * phase, 0)


def two_tones(t: Any, a: Any, u: Any, f: Any, b: Any, v: Any, g: Any) -> Any:
    return a * sin(u * t + f) + b * sin(v * t + g)


def seasons(t: Any, level: Any, slope: Any, a: Any, b: Any, period: Any) -> Any:
    return level + slope * (t - t[0]) + a * cos(2 * pi * t / period) + b * sin(2 * pi * t / period)


def ringing(t: Any, height: Any, lifetime: Any, frequency: Any, phase: Any, level: Any) -> Any:
    return level + exp(-t / lifetime) * wave(t, height, frequency, phase, 0)


def step(t: Any, when: Any, before: Any, after: Any) -> Any:
    return np.where(t < when, before, after)


def stairs(t: Any, level: Any, first: Any, a: Any, second: Any, b: Any) -> Any:
    return level + a * (t > first) + b * (t > second)


def pulse(t: Any, height: Any, middle: Any, length: Any, level: Any) -> Any:
    return level + height * (abs(t - middle) < length / 2)


def onset(t: Any, height: Any, when: Any, lifetime: Any, level: Any) -> Any:
    return level + height * (t > when) * exp(-abs(t - when) / lifetime)


def edge(t: Any, height: Any, when: Any, width: Any, level: Any) -> Any:
    return level + height * np.tanh((t - when) / width)


def hinge(t: Any, level: Any, when: Any, slope: Any) -> Any:
    return level + slope * np.maximum(t - when, 0)


def spot(xy: Any, height: Any, x: Any, y: Any, width: Any, level: Any) -> Any:
    return level + gauss(np.hypot(xy[0] - x, xy[1] - y), height, 0, width)


def beam(xy: Any, height: Any, x: Any, y: Any, across: Any, along: Any, level: Any) -> Any:
    return level + gauss(xy[0], height, x, across) * gauss(xy[1], 1, y, along)


def two_spots(xy: Any, a: Any, x: Any, y: Any, b: Any, u: Any, v: Any, width: Any) -> Any:
    return spot(xy, a, x, y, width, 0) + spot(xy, b, u, v, width, 0)


def arrhenius(kelvin: Any, factor: Any, joules: Any) -> Any:
    return factor * exp(-joules / (BOLTZMANN * kelvin))


def diode(volts: Any, amperes: Any, kelvin: Any) -> Any:
    return amperes * np.expm1(CHARGE * volts / (BOLTZMANN * kelvin))


def low_pass(hertz: Any, gain: Any, farads: Any) -> Any:
    return gain / np.hypot(1, 2 * pi * hertz * 4.7e3 * farads)


def speeds(v: Any, count: Any, kilograms: Any) -> Any:
    return count * v**2 * exp(-kilograms * v**2 / (2 * BOLTZMANN * 300))


def two_decays(t: Any, a: Any, fast: Any, b: Any, slow: Any, level: Any) -> Any:
    return level + a * exp(-t / fast) + b * exp(-t / slow)


def growth(year: Any, size: Any, rate: Any) -> Any:
    return size * exp(rate * (year - 1000))


UNIX, JULIAN = 1.6e9, 2_458_000.0
FAMILIES = {
    "peaks/narrow": Recipe(peak, linspace(400, 700, 600), [3, 612, 1.2, 10], "axwa", 0.3),
    "peaks/metres": Recipe(
        peak, linspace(5e-7, 6e-7, 150), [2e-12, 5.6e-7, 4e-9, 1e-13], "axwa", 1e-13
    ),
    "peaks/wings": Recipe(
        peak, UNIX + 60 * arange(200.0), [5, UNIX + 8e3, 400, 2], "axwa", 0.1, truly=peak_with_wings
    ),
    "peaks/doublet": Recipe(
        doublet, linspace(1000, 1100, 250), [8, 5, 1040, 1052, 3, 4], "aaxxww", 0.2, bounds=POSITIVE
    ),
    "peaks/four_lines": Recipe(
        lines,
        linspace(100, 900, 500),
        [5, 40, 220, 6, 15, 405, 9, 60, 520, 4, 25, 770, 12],
        "a" + "axw" * 4,
        None,
        p0=[1, *(each for place in (200, 400, 600, 800) for each in (10, place, 10))],
    ),
    "peaks/on_a_power": Recipe(
        two_on_a_power, arange(5.0, 205), [300, 0.7, 25, 80, 7, 14, 130, 10], "adaxwaxw", 0.8
    ),
    "dips/absorption": Recipe(
        dip, linspace(6500, 6620, 240), [1.5e-14, 0.5, 6563, 2.5], "aaxw", 3e-16, drift=1
    ),
    "dips/resonances": Recipe(
        two_dips,
        linspace(2.7e9, 3.0e9, 300),
        [1, 0.03, 2.81e9, 0.02, 2.93e9, 5e6],
        "aaxaxw",
        0.002,
    ),
    "periods/fast": Recipe(
        wave, linspace(0, 2, 400), [1, 61, 0.8, 3], "arfa", 0.5, p0=[1, 5, 0, 0]
    ),
    "periods/two_tones": Recipe(
        two_tones, linspace(0, 20, 500), [2, 13, 0.5, 0.8, 41, 2], "arfarf", 0.4
    ),
    "periods/ringing": Recipe(
        ringing, linspace(0, 4e-6, 300), [0.2, 1.2e-6, 7e6, 1, 0.5], "awrfa", 0.01
    ),
    "periods/seasons": Recipe(
        seasons, 1960 + arange(360) / 12, [315, 1.3, 2, 2, 1], "aaaaw", 0.3, drift=2
    ),
    "periods/lopsided": Recipe(
        cycle, 1750 + arange(220.0), [40, 11, 1, 50], "awfa", 12, truly=lopsided_cycle
    ),
    "uneven/random": Recipe(cycle, uneven(0, 300, 90), [5, 4.3, 1, 20], "awfa", 1.5),
    "uneven/star": Recipe(
        cycle, nights(JULIAN, 900, 140), [0.4, 0.57, 1, 15], "awfa", 0.05, p0=[0.3, 1, 0, 15]
    ),
    "uneven/tides": Recipe(
        seasons, uneven(UNIX, UNIX + 2e6, 160), [3, 2e-7, 1, 0.6, 44_700], "aaaaw", 0.2, drift=1
    ),
    "steps/counts": Recipe(step, 1900 + arange(120.0), [1975, 9, 4], "xaa", None),
    "steps/stairs": Recipe(
        stairs, arange(400.0), [1, 90, 1, 310, -0.7], "axaxa", 0.3, p0=[0, 150, 1, 250, 1]
    ),
    "steps/pulse": Recipe(pulse, linspace(0, 1e-3, 400), [0.5, 7e-4, 6e-5, 0.1], "axwa", 0.1),
    "steps/onset": Recipe(onset, UNIX + 10 * arange(300.0), [6, UNIX + 1900, 250, 1], "axwa", 0.3),
    "steps/edge": Recipe(edge, linspace(7000, 7300, 200), [0.5, 7112, 3, 1], "axwa", 0.03, drift=2),
    "steps/hinge": Recipe(hinge, 1880 + arange(140.0), [-0.2, 1972, 0.018], "axa", 0.08, drift=1),
    "images/star": Recipe(spot, pixels(32, 32), [60, 21, 9, 1.6, 20], "axywa", None),
    "images/beam": Recipe(
        beam, pixels(30, 24, 5e-6), [900, 9e-5, 5e-5, 1.2e-5, 2e-5, 100], "axywwa", 20
    ),
    "images/two_stars": Recipe(
        two_spots, pixels(28, 28, corner=500), [9, 507, 519, 5, 520, 508, 1.8], "axyaxyw", 0.4
    ),
    "laws/arrhenius": Recipe(
        arrhenius, linspace(280, 420, 25), [3e11, 1.1e-19], "dd", 0.03, is_weighted=True
    ),
    "laws/diode": Recipe(diode, linspace(0.3, 0.7, 40), [2e-10, 480], "dd", 0.02, is_weighted=True),
    "laws/low_pass": Recipe(
        low_pass, np.logspace(2, 7, 60), [12, 2.2e-9], "ad", 0.1, bounds=POSITIVE
    ),
    "laws/speeds": Recipe(speeds, linspace(20, 1500, 75), [4e-3, 4.7e-26], "ad", None),
    "laws/two_decays": Recipe(
        two_decays, linspace(0, 5e-8, 256), [4e3, 1.2e-9, 900, 9e-9, 20], "awawa", None
    ),
    "laws/growth": Recipe(growth, 1950 + arange(70.0), [1e-4, 0.03], "dd", 0.03, is_weighted=True),
}
