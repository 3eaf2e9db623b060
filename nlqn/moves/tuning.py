"""The tuned numbers of the moves. None is an option.

Beside each stand other values, with their evaluations on `breadth` over ours and a 95% interval.
docs/architecture.md has the method.
"""

# Variables. Below, starts and the coordinate search begin ahead of hops, and the trend behind.
FEW = 5  # 2.5: 0.97 [0.93, 1.01]; 10: 1.02 [0.99, 1.05]
# The length in one variable, in scales, below which the first basin suggests a trend.
RIPPLE = 0.2  # 0.1: 1.012 [0.998, 1.028]; 0.4: 1.02 [1.01, 1.04]
# The factor by which the trend waits longer, and gets less, where that suggests none.
TREND_PENALTY = 4.0  # 2: 1.03 [1.01, 1.04]; 8: 0.999 [0.994, 1.005]
# The weight of the user's hop, where ours has 1. More starves the other moves.
USER_PRIOR = 1.5  # Not compared. `make bench ARGS=hop` shows it at work.

# Evaluations to choose a move's start. More would find the wide basins only.
SAMPLES = 16  # 8: 0.99 [0.95, 1.04]; 32: 1.08 [1.04, 1.12]
# Of so many starts, one is not screened, and thorough, or wide basins would get all.
PLAIN_EVERY = 3  # 2: 1.01 [0.99, 1.04]; 6: 0.99 [0.97, 1.01]
# The factor by which a start's size may overstate a rate or a concentration.
MAGNITUDES = 300.0  # 150 and 600 change nothing there.
# In scales, at first. Too long a hop is a start, and too short a one is wasted.
HOP_LENGTH = 1.5  # 0.75: 1.00 [0.97, 1.03]; 3: 1.00 [0.97, 1.04]
# The standard deviation of a length's logarithm, since basins differ in size.
HOP_SPREAD = 0.5  # 0.25: 1.00 [0.97, 1.03]; 1: 1.00 [0.97, 1.03]
# By which the length shrinks after a hop that led higher.
HOP_FACTOR = 1.1  # 1.05: 1.00 [0.98, 1.02]; 1.2: 0.99 [0.96, 1.01]

# For parameters that are unknown by factors. These three are compared on `decades`.
# The decades around x₀ that their starts cover.
DECADES = 2.0  # 1: 0.98 [0.95, 1.02]; 4: 1.00 [0.94, 1.07]
# The weight of `LogHops`, where hops have 1. Without them, `minimize` takes 1.21 [1.09, 1.35].
LOG_HOPS_PRIOR = 2.0  # 1: 1.01 [0.98, 1.04]; 4: 0.95 [0.87, 1.02]
# The probability with which it draws each variable anew.
REDRAWN = 0.3  # 0.15: 0.98 [0.93, 1.03]; 0.6: 1.01 [0.99, 1.05]

# The factor of the trend's σ on the way up. The ripple's error in the slope shrinks with it.
GROWTH = 10.0  # 5: 1.00 [0.99, 1.01]; 20: 1.00 [0.99, 1.01]
# The factor on the way down, as in the paper.
SHRINK = 0.5  # 0.25: 1.02 [1.01, 1.04]; 0.7: 1.01 [0.99, 1.02]
# Models in a row that lead nowhere lower, before a pass ends.
FAILURES = 2  # 1: 1.00 [0.99, 1.02]; 4: 1.00 [0.99, 1.02]
# Beyond one for each variable. Their residuals measure the ripple.
SPARE_PAIRS = 4  # 2: 0.99 [0.97, 1.02]; 8: 1.01 [0.98, 1.03]
# Eigenvalues differ only if their variance is this many times the noise's.
NOISE_MARGIN = 2.0  # 1: 1.01 [0.98, 1.03]; 4: 1.00 [0.99, 1.02]
# Lanczos steps in place of a full Hessian. Each takes two gradients.
KRYLOV_VECTORS = 60  # Not compared: `breadth` has too few variables for it.
# Variables. Up to here, a scan would cost more than the model before it.
SCAN_FROM = 10  # 5: 1.01 [0.98, 1.03]; 20: 1.01 [0.99, 1.04]
# On each level of a scan.
SCAN_POINTS = 6  # 3: 1.000 [0.996, 1.006]; 12: 1.005 [1.000, 1.009]
# Each halves the line.
SCAN_LEVELS = 9  # 5: 1.002 [0.996, 1.008]; 18: 1.007 [1.002, 1.013]
# Pooling needs values whose ripple is below this fraction of the bowl's rise.
CLEAN_VALUES = 0.03  # 0.015: 1.002 [0.998, 1.006]; 0.06: 1.006 [1.000, 1.013]
# It also needs gradients of which the bowl leaves this fraction, or f is just smooth.
ROUGH_GRADIENTS = 0.1  # 0.05 and 0.2 change nothing there.

# These two are compared on BBOB's f7 and f15 to f18.
# The weight of the evolution on a rugged function of many variables, where hops have 1.
EVOLUTION_PRIOR = 6.0  # 3: 1.11 [0.77, 1.63]; 12: 0.77 [0.57, 1.04]
# Its first population, over the usual one, which is for smooth functions.
POPULATION = 2.5  # 1.25: 1.15 [0.87, 1.52]; 5: 0.96 [0.60, 1.55]

# The share of the coordinate scans that reach only twice as far as a recent success has.
NARROW = 0.7  # On BBOB's f3 and f4, 0: 3.77 [1.74, 8.28]; 1: 0.77 [0.58, 0.97]
# In scales. A longer jump shows no fine ripple, and the scan keeps its whole line.
FINE = 0.35  # On `schwefel`, 0.175 changes nothing; no limit: 1.89 [1.64, 2.22]
