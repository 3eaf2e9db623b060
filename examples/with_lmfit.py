"""As a method of lmfit, which keeps its parameters, bounds and reports."""

import lmfit
import numpy as np

import nlqn

t = np.linspace(0, 10, 200)
y = 2 * np.sin(4.7 * t) + np.random.default_rng(0).normal(0, 0.1, 200)
limits = {"value": 1, "min": 0, "max": 10}
fit = lmfit.Minimizer(
    lambda p: p["height"] * np.sin(p["rate"] * t) - y,
    lmfit.create_params(height=limits, rate=limits),
)

print(f"leastsq: a rate of {fit.leastsq().params['rate'].value:.2f}")
found = fit.scalar_minimize(method=nlqn.minimize)
polished = fit.leastsq(found.params)  # For lmfit's error bars.
print(f"nlqn: a rate of {polished.params['rate'].value:.2f} ± {polished.params['rate'].stderr:.4f}")
