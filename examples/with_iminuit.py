"""As a method of iminuit, which then computes its errors at our minimum."""

import numpy as np
from iminuit import Minuit
from iminuit.cost import LeastSquares

import nlqn

t = np.linspace(0, 10, 200)
y = 2 * np.sin(4.7 * t) + np.random.default_rng(0).normal(0, 0.1, 200)
cost = LeastSquares(t, y, 0.1, lambda t, height, rate: height * np.sin(rate * t))
fit = Minuit(cost, height=1, rate=1)
fit.limits = (0, 10)

print(f"migrad: a rate of {fit.migrad().values['rate']:.2f}")
fit.reset()
fit.scipy(method=nlqn.minimize, ncall=5000, options={"rng": 0})  # Its default allows few calls.
print(f"nlqn: a rate of {fit.values['rate']:.2f} ± {fit.errors['rate']:.4f}")
