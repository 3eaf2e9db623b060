"""The tuned numbers of fits. None is an option.

Beside each stand other values, with their evaluations on `fits` over ours and a 95% interval.
docs/architecture.md has the method.
"""

# Evaluations to choose a start. They are fewer than SAMPLES, since a fit's descent is cheaper.
FIT_SAMPLES = 8  # 4: 0.95 [0.80, 1.12]; 16: 1.04 [0.90, 1.21]
# It replaces OPTIMISM, and is lower, since a fit's model predicts better.
FIT_OPTIMISM = 5.0  # 2.5: 0.96 [0.86, 1.08]; 10: 1.01 [0.93, 1.10]
# The first trust radius, in scales.
RADIUS = 0.5  # 0.25: 0.95 [0.78, 1.16]; 1: 0.93 [0.79, 1.08]
# A predicted decrease is believed within this many radii.
REACH = 4.0  # 2: 1.01 [0.94, 1.09]; 8: 0.97 [0.93, 1.03]
# The range of how far `CovarianceHops` may move the residuals, in their own lengths.
TEMPERATURES = (2.0, 30.0)  # (1, 15): 1.07 [0.91, 1.26]; (4, 60): 0.96 [0.81, 1.16]
# The weight of `CovarianceHops`, where hops have 1.
COVARIANCE_PRIOR = 2.0  # 1: 0.97 [0.81, 1.16]; 4: 1.08 [0.95, 1.22]
# The effort after which SciPy's local fit runs, even if the search has not settled.
SCIPY_AFTER = 1000  # Never: 0.988 [0.980, 0.996]. The default budget must leave room for it.
# A descent stops using logarithms once a full step gives less than this relative decrease.
LOGARITHMS_UNTIL = 0.01  # On `decades`, 0.001: 0.984 [0.966, 0.999]; 0.1: 1.03 [0.97, 1.09]
# A descent has found the incumbent again if its next step would end within this share of its cost.
SAME_FIT = 0.02  # 0: 1.00 [0.93, 1.08]; 0.04: 1.01 [0.96, 1.06]. It saves easy fits time.
# It replaces TURN, and is lower, since terms that cancel can make a descent crawl for ever.
FIT_TURN = 10  # 5: 0.98 [0.92, 1.05]; 100: 1.01 [0.98, 1.04]
# After this many iterations, a poor step gets a second-order correction.
CORRECTION_AFTER = 8  # 4: 0.99 [0.89, 1.10]; 16: 1.01 [0.91, 1.13]
# The greatest length of that correction, as a fraction of the step's.
CORRECTION_LENGTH = 0.1  # 0.05: 0.96 [0.89, 1.04]; 0.2: 0.92 [0.82, 1.03]

# The next two are set by judgement, on `plain`.
# The scan's weight, where hops have 1: with no x and the user's Jacobian, and otherwise.
SCAN_PRIOR = (0.7, 6.0)
# After this many iterations, a descent waits for a scan if its last four gained under this share.
CRAWL_AFTER, CRAWL = 6, 0.01

# The rest say when a fit has settled, by judgement. `make bench ARGS=settled` counts their misses.
# With more parameters, a misplaced term can hide in the noise, so even that fit is scanned.
FEW_PARAMETERS = 12
# The most independent starts that must reach a fit, and the least share of them.
MOST_HITS, SHARE_OF_HITS = 12, 0.3
# After this many evaluations for each of at least ten parameters, one such start will do.
LONG_SEARCH = 800
# Another fit is a rival if its sum of squares is at most this many variances higher.
ABOUT_AS_GOOD = 9.0  # Three standard deviations.
