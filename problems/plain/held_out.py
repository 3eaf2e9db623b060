"""Other families of the same kinds. Run them to confirm a result, and never to choose one."""

from typing import Any

import numpy as np
from numpy import arange, cos, exp, linspace, pi, sin
from scipy.special import erf, expit, voigt_profile

from problems.plain.families import BOLTZMANN, CHARGE, GAS, JULIAN, UNIX, gauss, lorentz
from problems.plain.recipe import POSITIVE, Recipe, nights, pixels, uneven

PLANCK = 6.62607e-34


def voigt(x: Any, area: Any, place: Any, sigma: Any, gamma: Any, level: Any) -> Any:
    return level + area * voigt_profile(x - place, abs(sigma), abs(gamma))


def soliton(t: Any, level: Any, height: Any, rate: Any, when: Any) -> Any:
    return level + height / np.cosh(rate * (t - when)) ** 2


def by_variance(x: Any, count: Any, mean: Any, variance: Any) -> Any:
    return count / np.sqrt(2 * pi * variance) * exp(-((x - mean) ** 2) / (2 * variance))


def tailed(x: Any, count: Any, mean: Any, variance: Any) -> Any:
    return by_variance(x, count, mean, variance) * (1 + erf((x - mean) / np.sqrt(8 * variance)))


def log_normal(x: Any, height: Any, mode: Any, spread: Any) -> Any:
    return gauss(np.log(x / mode), height, 0, spread)


def three_on_a_slope(x: Any, level: Any, slope: Any, *peaks: Any) -> Any:
    return level + slope * x + sum(gauss(x, *each) for each in np.reshape(peaks, (-1, 3)))


def bump(x: Any, size: Any, rate: Any, height: Any, mass: Any, width: Any) -> Any:
    return size * exp(-rate * x) + lorentz(x, height, mass, width)


def notch(x: Any, level: Any, slope: Any, depth: Any, place: Any, quality: Any) -> Any:
    return level + slope * (x - x[0]) - lorentz(x, depth, place, place / quality / 2)


def saturated(x: Any, flux: Any, depth: Any, place: Any, width: Any) -> Any:
    return flux * exp(-gauss(x, depth, place, width))


def rabi(t: Any, contrast: Any, rate: Any, level: Any) -> Any:
    return level + contrast * sin(rate * t / 2) ** 2


def beats(t: Any, height: Any, fast: Any, slow: Any) -> Any:
    return height * cos(fast * t) * cos(slow * t)


def packet(t: Any, height: Any, when: Any, width: Any, rate: Any) -> Any:
    return gauss(t, height, when, width) * cos(rate * (t - when))


def rhythm(t: Any, level: Any, height: Any, period: Any, highest: Any) -> Any:
    return level + height * cos(2 * pi * (t - highest) / period)


def squared_off(t: Any, level: Any, height: Any, period: Any, highest: Any) -> Any:
    return level + height * np.tanh(3 * rhythm(t, 0, 1, period, highest))


def hum_on_a_decay(t: Any, size: Any, lifetime: Any, height: Any, hertz: Any, phase: Any) -> Any:
    return size * exp(-t / lifetime) + height * cos(2 * pi * hertz * t + phase)


def harmonics(t: Any, level: Any, frequency: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    angle = 2 * pi * frequency * t
    return level + a * cos(angle) + b * sin(angle) + c * cos(2 * angle) + d * sin(2 * angle)


def two_orbits(t: Any, a: Any, p: Any, f: Any, b: Any, q: Any, g: Any) -> Any:
    return a * sin(2 * pi * t / p + f) + b * sin(2 * pi * t / q + g)


def two_lines(t: Any, when: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    return np.where(t < when, a + b * (t - t[0]), c + d * (t - t[0]))


def transit(t: Any, flux: Any, depth: Any, first: Any, last: Any) -> Any:
    return flux - depth * ((t >= first) & (t <= last))


def charging(t: Any, level: Any, height: Any, delay: Any, lifetime: Any) -> Any:
    return level - height * np.expm1(-np.maximum(t - delay, 0) / lifetime)


def triangle(t: Any, height: Any, middle: Any, half: Any) -> Any:
    return height * np.maximum(1 - abs(t - middle) / half, 0)


def epidemic(t: Any, total: Any, rate: Any, middle: Any) -> Any:
    return total * expit(rate * (t - middle))


def gompertz(t: Any, total: Any, rate: Any, middle: Any) -> Any:
    return total * exp(-np.log(2) * exp(-0.7 * rate * (t - middle)))


def knife_edge(x: Any, power: Any, place: Any, waist: Any, dark: Any) -> Any:
    return dark + power / 2 * (1 - erf(np.sqrt(2) * (x - place) / waist))


def moffat(xy: Any, sky: Any, height: Any, x: Any, y: Any, core: Any, power: Any) -> Any:
    return sky + height * (1 + ((xy[0] - x) ** 2 + (xy[1] - y) ** 2) / core**2) ** -power


def ring(xy: Any, height: Any, x: Any, y: Any, radius: Any, width: Any) -> Any:
    return gauss(np.hypot(xy[0] - x, xy[1] - y), height, radius, width)


def crater(xy: Any, level: Any, tilt: Any, depth: Any, x: Any, y: Any, width: Any) -> Any:
    distance = np.hypot(xy[0] - x, xy[1] - y)
    return level + tilt * (xy[0] - xy[0, 0]) - gauss(distance, depth, 0, width)


def fermi(joules: Any, count: Any, level: Any, kelvin: Any) -> Any:
    return count * expit((level - joules) / (BOLTZMANN * kelvin))


def einstein(kelvin: Any, moles: Any, hertz: Any) -> Any:
    u = PLANCK * hertz / (BOLTZMANN * kelvin)
    return 3 * GAS * moles * (u / 2 / np.sinh(u / 2)) ** 2


def langevin(tesla: Any, saturation: Any, moment: Any) -> Any:
    u = moment * tesla / (BOLTZMANN * 300)
    return saturation * (1 / np.tanh(u) - 1 / u)


def richardson(kelvin: Any, factor: Any, volts: Any) -> Any:
    return factor * kelvin**2 * exp(-CHARGE * volts / (BOLTZMANN * kelvin))


def debye(hertz: Any, high: Any, strength: Any, seconds: Any) -> Any:
    return high + strength / (1 + (2 * pi * hertz * seconds) ** 2)


def diffusion(metres: Any, surface: Any, coefficient: Any) -> Any:
    return surface * (1 - erf(metres / np.sqrt(4 * coefficient * 3600)))


SCATTERED = np.random.default_rng(0).uniform(0, 3000, (2, 400)) + np.array([[4.5e5], [5.4e6]])
HELD_OUT = {
    "peaks/voigt": Recipe(voigt, linspace(20, 60, 800), [50, 43, 0.12, 0.1, 30], "axwwa", None),
    "peaks/soliton": Recipe(
        soliton, linspace(0, 2e-11, 200), [0.1, 1, 2e12, 1.3e-11], "aarx", 0.04, drift=1
    ),
    "peaks/by_variance": Recipe(
        by_variance, linspace(3000, 5000, 100), [2e4, 3700, 6400], "axd", None, truly=tailed
    ),
    "peaks/log_normal": Recipe(
        log_normal, np.logspace(-9, -5, 80), [3e9, 8e-8, 0.4], "add", 1e8, bounds=POSITIVE
    ),
    "peaks/on_a_slope": Recipe(
        three_on_a_slope,
        linspace(0, 30, 450),
        [2, 0.1, 9, 6, 0.3, 4, 17, 0.5, 6, 19, 0.4],
        "aa" + "axw" * 3,
        0.2,
        p0=[1] * 11,
    ),
    "peaks/bump": Recipe(bump, linspace(100, 180, 80), [5e4, 0.03, 350, 125, 2], "araxw", None),
    "dips/notch": Recipe(
        notch, linspace(5.0e9, 5.1e9, 400), [1, 1e-9, 0.7, 5.063e9, 2500], "aaaxd", 0.03
    ),
    "dips/saturated": Recipe(
        saturated, linspace(1200, 1230, 200), [40, 4, 1215.7, 0.8], "aaxw", 2, bounds=POSITIVE
    ),
    "periods/rabi": Recipe(rabi, linspace(0, 2e-5, 120), [0.8, 3.5e6, 0.1], "ara", 0.06),
    "periods/beats": Recipe(beats, linspace(0, 10, 500), [2, 35, 2.2], "arr", 0.3, p0=[1, 10, 1]),
    "periods/packet": Recipe(packet, linspace(0, 100, 600), [3, 64, 6, 2.4], "axwr", 0.3),
    "periods/squared_off": Recipe(
        rhythm, UNIX + 1800 * arange(480.0), [5, 2, 86_400, UNIX], "aawx", 0.6, truly=squared_off
    ),
    "periods/hum": Recipe(hum_on_a_decay, linspace(0, 1, 500), [5, 0.3, 0.3, 50, 1], "awarf", 0.1),
    "uneven/harmonics": Recipe(
        harmonics, nights(JULIAN, 600, 110), [12, 0.186, 0.3, 0.2, 0.1, 0.1], "araaaa", 0.03
    ),
    "uneven/two_orbits": Recipe(
        two_orbits, uneven(0, 1500, 120), [30, 230, 1, 12, 9.4, 2], "awfawf", 3, p0=[10, 100, 0] * 2
    ),
    "uneven/years": Recipe(
        rhythm, uneven(1990, 2020, 70), [8, 3, 2.3, 2005], "aawx", 0.7, drift=0.7
    ),
    "steps/two_lines": Recipe(
        two_lines, 1960 + arange(60.0), [1995, 2, 0.1, 9, -0.05], "xaaaa", 0.2
    ),
    "steps/transit": Recipe(
        transit, JULIAN + linspace(0, 1, 360), [1, 0.01, JULIAN + 0.6, JULIAN + 0.72], "aaxx", 0.003
    ),
    "steps/charging": Recipe(
        charging, linspace(0, 5e-3, 250), [0.1, 3.3, 2e-3, 4e-4], "aaxw", 0.05
    ),
    "steps/triangle": Recipe(triangle, arange(500.0), [3, 370, 14], "axw", 0.4, p0=[1, 100, 10]),
    "steps/epidemic": Recipe(
        epidemic, 737_400 + arange(150.0), [8e4, 0.12, 737_470], "arx", 600, truly=gompertz
    ),
    "steps/knife_edge": Recipe(
        knife_edge, linspace(0.01, 0.012, 60), [5e-3, 0.0113, 1.5e-4, 1e-4], "axwa", 5e-5, drift=1
    ),
    "images/moffat": Recipe(moffat, pixels(30, 30), [100, 800, 8, 19, 3, 2.5], "aaxywd", None),
    "images/ring": Recipe(ring, pixels(32, 32), [5, 18, 14, 8, 1.2], "axyww", 0.5),
    "images/crater": Recipe(
        crater, SCATTERED, [300, 0.01, 40, 4.52e5, 5.401e6, 250], "aaaxyw", 1.5
    ),
    "laws/fermi": Recipe(fermi, linspace(7e-19, 9e-19, 90), [500, 8.1e-19, 300], "axd", 12),
    "laws/einstein": Recipe(einstein, linspace(20, 400, 45), [0.02, 6e12], "ad", 0.005, drift=1),
    "laws/langevin": Recipe(langevin, linspace(0.01, 2, 50), [4e5, 3e-20], "ad", 3e3),
    "laws/richardson": Recipe(
        richardson, linspace(1500, 2500, 20), [6e5, 4.5], "dd", 0.04, is_weighted=True
    ),
    "laws/debye": Recipe(
        debye, np.logspace(8, 12, 50), [5, 73, 8e-12], "aad", 0.5, bounds=POSITIVE
    ),
    "laws/diffusion": Recipe(diffusion, linspace(0, 4e-6, 60), [1e25, 2e-16], "ad", 2e23),
}
