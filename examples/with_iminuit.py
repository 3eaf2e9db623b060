"""Our search finds the highest likelihood, and iminuit gives the errors there."""

import numpy as np
from iminuit import Minuit
from iminuit.cost import UnbinnedNLL
from scipy.stats import norm

import nlqn


def density(mass: np.ndarray, share: float, place: float, width: float) -> np.ndarray:
    """A narrow line on a flat background from 100 to 200."""
    inside = norm.cdf(200, place, width) - norm.cdf(100, place, width)
    return share * norm.pdf(mass, place, width) / inside + (1 - share) / 100


rng = np.random.default_rng(0)
cost = UnbinnedNLL(np.append(rng.uniform(100, 200, 900), rng.normal(173, 1.5, 100)), density)
start, limits = [0.1, 120, 2], [(0, 0.9), (100, 200), (0.5, 10)]

found = nlqn.minimize(lambda values: cost(*values), start, bounds=limits, budget=2000, rng=0)
for name, values in (("migrad alone", start), ("nlqn", found.x)):
    fit = Minuit(cost, *values)
    fit.limits = limits
    fit.migrad()
    print(f"{name}: a line at {fit.values['place']:.1f} ± {fit.errors['place']:.1f}")
share = fit.minos("share").merrors["share"]
print(f"Its share is {share.min:.3f} {share.lower:+.3f} {share.upper:+.3f}.")
