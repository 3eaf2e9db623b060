"""Fit a ringing signal with SciPy's curve_fit and with ours, and draw both into fit.png."""

import matplotlib.pyplot as plt
import numpy as np
import scipy.optimize

import nlqn


def ringing(t: np.ndarray, a: float, f: float, b: float, g: float, lifetime: float) -> np.ndarray:
    return (a * np.sin(2 * np.pi * f * t) + b * np.sin(2 * np.pi * g * t)) * np.exp(-t / lifetime)


seconds = np.linspace(0, 4, 250)
volts = ringing(seconds, 1.0, 2.3, 0.6, 3.1, 2.5) + np.random.default_rng(0).normal(0, 0.08, 250)
p0, bounds = [1, 1, 1, 2, 2], ([0, 0, 0, 0, 0.1], [3, 6, 3, 6, 10])

figure, panels = plt.subplots(2, sharex=True, sharey=True, figsize=(8, 4.5), layout="constrained")
for panel, module, colour in zip(panels, (scipy.optimize, nlqn), ("C0", "C1"), strict=True):
    found, covariance = module.curve_fit(ringing, seconds, volts, p0, bounds=bounds)
    errors = np.sqrt(covariance.diagonal())
    rates = sorted(f"{found[i]:.3f} ± {errors[i]:.3f} Hz" for i in (1, 3))
    print(title := f"{module.__name__}.curve_fit: {' and '.join(rates)}")
    panel.plot(seconds, volts, ".", color="0.6", label="data, of 2.3 and 3.1 Hz")
    panel.plot(seconds, ringing(seconds, *found), color=colour, label="fit")
    panel.set(title=title, ylabel="volts")
    panel.legend(loc="upper right", ncols=2, frameon=False)
panels[1].set(xlabel="seconds")
figure.savefig("fit.png")
