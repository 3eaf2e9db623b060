"""The tuned numbers of fits. None is an option.

Beside each stand other values, with their evaluations on `fits` over ours and a 95% interval.
docs/breadth.md has the method.
"""

# In place of SAMPLES, since a fit's descent is cheaper.
FIT_SAMPLES = 8  # 4: 0.95 [0.80, 1.12]; 16: 1.04 [0.90, 1.21]
# In place of OPTIMISM, since its model sees further.
FIT_OPTIMISM = 5.0  # 2.5: 0.96 [0.86, 1.08]; 10: 1.01 [0.93, 1.10]
# The first trust radius, in scales.
RADIUS = 0.5  # 0.25: 0.95 [0.78, 1.16]; 1: 0.93 [0.79, 1.08]
# Radii, within which the predicted decrease is believed.
REACH = 4.0  # 2: 1.01 [0.94, 1.09]; 8: 0.97 [0.93, 1.03]
# The range of how far `CovarianceHops` may move the residuals, in their own lengths.
TEMPERATURES = (2.0, 30.0)  # (1, 15): 1.07 [0.91, 1.26]; (4, 60): 0.96 [0.81, 1.16]
# Its weight, where hops have 1.
COVARIANCE_PRIOR = 2.0  # 1: 0.97 [0.81, 1.16]; 4: 1.08 [0.95, 1.22]
# The same for `Guesses`.
GUESSES_PRIOR = 2.0  # Not compared: `fits` does not call `curve_fit`.
# Evaluations for each variable without improvement, before a clear fit ends.
FIT_PATIENCE = 200  # Not compared: each run in `fits` has a budget.
# Iterations, after which a poor step gets a second-order correction.
CORRECTION_AFTER = 8  # 4: 0.99 [0.89, 1.10]; 16: 1.01 [0.91, 1.13]
# Its greatest length, as a fraction of the step's.
CORRECTION_LENGTH = 0.1  # 0.05: 0.96 [0.89, 1.04]; 0.2: 0.92 [0.82, 1.03]
