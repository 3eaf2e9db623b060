"""The tuned numbers of the moves. None is an option.

Beside each stand other values, with their evaluations on `breadth` over ours and a 95% interval.
docs/architecture.md has the method.
"""

# With fewer variables, starts and the coordinate search get more than hops, and the trend less.
FEW = 5  # 2.5: 0.97 [0.93, 1.01]; 10: 1.02 [0.99, 1.05]
# A first basin suggests a trend if it is narrower than this many scales in each variable.
RIPPLE = 0.2  # 0.1: 1.012 [0.998, 1.028]; 0.4: 1.02 [1.01, 1.04]
# Where it suggests none, the trend waits longer and gets less, by this factor.
TREND_PENALTY = 4.0  # 2: 1.03 [1.01, 1.04]; 8: 0.999 [0.994, 1.005]
# The weight of the user's hop, where ours has 1. More starves the other moves.
USER_PRIOR = 1.5  # Not compared. `make bench ARGS=hop` shows it at work.

# The evaluations that choose a move's start. More would find only the wide basins.
SAMPLES = 16  # 8: 0.99 [0.95, 1.04]; 32: 1.08 [1.04, 1.12]
# One start in this many is not screened and runs to its end, so that narrow basins get a chance.
PLAIN_EVERY = 3  # 2: 1.01 [0.99, 1.04]; 6: 0.99 [0.97, 1.01]
# The factor by which a start's size may overstate a rate or a concentration.
MAGNITUDES = 300.0  # 150 and 600 change nothing there.
# A hop's first length, in scales. A much longer one is a fresh start, and a much shorter one leads
# back.
HOP_LENGTH = 1.5  # 0.75: 1.00 [0.97, 1.03]; 3: 1.00 [0.97, 1.04]
# The standard deviation of a length's logarithm, since basins differ in size.
HOP_SPREAD = 0.5  # 0.25: 1.00 [0.97, 1.03]; 1: 1.00 [0.97, 1.03]
# The factor by which the length shrinks after a hop that led higher.
HOP_FACTOR = 1.1  # 1.05: 1.00 [0.98, 1.02]; 1.2: 0.99 [0.96, 1.01]

# These three are for parameters whose order of magnitude is unknown. They are compared on
# `decades`.
# The decades around x₀ that their starts cover.
DECADES = 2.0  # 1: 0.98 [0.95, 1.02]; 4: 1.00 [0.94, 1.07]
# The weight of `LogHops`, where hops have 1. Without them, `minimize` takes 1.21 [1.09, 1.35].
LOG_HOPS_PRIOR = 2.0  # 1: 1.01 [0.98, 1.04]; 4: 0.95 [0.87, 1.02]
# The probability with which `LogHops` draws each variable anew.
REDRAWN = 0.3  # 0.15: 0.98 [0.93, 1.03]; 0.6: 1.01 [0.99, 1.05]

# The factor by which the trend's σ grows. The ripple's error in the slope shrinks by as much.
GROWTH = 10.0  # 5: 1.00 [0.99, 1.01]; 20: 1.00 [0.99, 1.01]
# The factor by which σ then shrinks, as in the paper.
SHRINK = 0.5  # 0.25: 1.02 [1.01, 1.04]; 0.7: 1.01 [0.99, 1.02]
# A pass ends after this many models in a row have led nowhere lower.
FAILURES = 2  # 1: 1.00 [0.99, 1.02]; 4: 1.00 [0.99, 1.02]
# The pairs of samples beyond one for each variable. Their residuals measure the ripple.
SPARE_PAIRS = 4  # 2: 0.99 [0.97, 1.02]; 8: 1.01 [0.98, 1.03]
# Eigenvalues differ only if their variance is this many times the noise's.
NOISE_MARGIN = 2.0  # 1: 1.01 [0.98, 1.03]; 4: 1.00 [0.99, 1.02]
# The Lanczos steps that replace a full Hessian. Each takes two gradients.
KRYLOV_VECTORS = 60  # Not compared: `breadth` has too few variables for it.
# With no more variables than this, a scan would cost more than the model before it.
SCAN_FROM = 10  # 5: 1.01 [0.98, 1.03]; 20: 1.01 [0.99, 1.04]
# The points on each level of a scan.
SCAN_POINTS = 6  # 3: 1.000 [0.996, 1.006]; 12: 1.005 [1.000, 1.009]
# The levels of a scan, each on half the line of the last.
SCAN_LEVELS = 9  # 5: 1.002 [0.996, 1.008]; 18: 1.007 [1.002, 1.013]
# Pooling needs values whose ripple is below this fraction of the bowl's rise.
CLEAN_VALUES = 0.03  # 0.015: 1.002 [0.998, 1.006]; 0.06: 1.006 [1.000, 1.013]
# It also needs gradients of which the bowl leaves this fraction unexplained. Otherwise f is smooth.
ROUGH_GRADIENTS = 0.1  # 0.05 and 0.2 change nothing there.

# These two are compared on BBOB's f7 and f15 to f18.
# The weight of the evolution on a rugged function of many variables, where hops have 1.
EVOLUTION_PRIOR = 6.0  # 3: 1.11 [0.77, 1.63]; 12: 0.77 [0.57, 1.04]
# The evolution's first population, over the usual one for smooth functions.
POPULATION = 2.5  # 1.25: 1.15 [0.87, 1.52]; 5: 0.96 [0.60, 1.55]

# The share of the coordinate scans that reach only twice as far as a recent success has.
NARROW = 0.7  # On BBOB's f3 and f4, 0: 3.77 [1.74, 8.28]; 1: 0.77 [0.58, 0.97]
# A jump of more scales than this shows no fine ripple, so the scan keeps its whole line.
FINE = 0.35  # On `schwefel`, 0.175 changes nothing; no limit: 1.89 [1.64, 2.22]
