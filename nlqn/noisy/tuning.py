"""The tuned numbers of noisy runs. None is an option.

Beside each stand other values, with their true gaps on `noise` over ours and a 95% interval.
docs/architecture.md has the method.
"""

# The fraction of the budget after which only the incumbent is worked on.
EXPLORING = 0.5  # 0.25: 1.41 [0.72, 3.52]; 0.75: 1.43 [1.15, 1.76]
# Until then, an incumbent without a visible slope gets this fraction of the evaluations.
PLATEAU_FRACTION = 0.1  # 0.05: 1.05 [0.85, 1.29]; 0.2: 0.91 [0.63, 1.30]
# The fraction of the budget that measures the result.
LAST_DRAWS = 0.02  # 0.01: 1.00 [0.98, 1.02]; 0.04: 1.04 [1.01, 1.08]
# Two minima count as tied once each has had this fraction of the budget.
COMPARISON = 0.005  # 0.0025: 1.10 [0.82, 1.50]; 0.01: 0.94 [0.77, 1.12]
# An end gets no more draws once it is this many standard errors above the incumbent.
LOSES = 1.0  # 0.5: 1.18 [0.79, 1.86]; 2: 0.95 [0.72, 1.21]
# It takes the incumbent's place once it is this many below.
TAKES_OVER = 1.5  # 0.75: 1.02 [0.88, 1.18]; 3: 1.10 [0.83, 1.55]
# It counts as its move's success once it is this many below.
WINS = 3.0  # 1.5: 1.10 [0.94, 1.28]; 6: 1.03 [0.93, 1.16]

# BFGS may end this many standard deviations of a value above the minimum.
HIDDEN_DECREASE = 10.0  # 5: 1.003 [0.999, 1.010]; 20: 1.00 [0.99, 1.01]
# It replaces OPTIMISM, as the factor of a stage's decrease and its error.
STAGE_OPTIMISM = 2.0  # 1: 1.01 [0.82, 1.29]; 4: 0.93 [0.67, 1.31]
# A stage that decreases f by fewer standard deviations of a value changes no comparison.
PLATEAU = 1.0  # 0.5: 1.07 [0.91, 1.28]; 2: 0.98 [0.74, 1.33]
# The gradients in a first stage.
STAGE = 20  # 10: 1.04 [0.79, 1.35]; 40: 0.91 [0.64, 1.28]
# The most stages before an end is compared with the incumbent.
MOST_STAGES = 8  # 4: 0.98 [0.90, 1.05]; 16: 1.002 [1.000, 1.007]
# The draws at a stage's end, for each gradient on its way.
CHECK_FRACTION = 0.15  # 0.075: 0.88 [0.70, 1.08]; 0.3: 1.07 [0.83, 1.39]
# If the budget is left for fewer stages than this, one last stage takes it all.
STRETCH = 3.0  # 1.5: 1.21 [1.03, 1.43]; 6: 1.00 [0.94, 1.07]
# The factor by which stages grow along a valley.
LENGTHENING = 1.2  # 1.1: 0.99 [0.87, 1.14]; 1.4: 1.09 [0.87, 1.47]
# The rate halves if the cosine between two stages' shifts is below this.
BENT = 0.4  # 0.2: 0.96 [0.89, 1.03]; 0.7: 1.01 [0.88, 1.18]
# The rate doubles if that cosine is above this.
STRAIGHT = 0.95  # 0.9: 0.99 [0.93, 1.06]; 0.975: 1.01 [0.96, 1.05]
# The rate rises if the mean drifts by this many standard deviations.
DRIFT = 1.5  # 0.75: 0.98 [0.91, 1.06]; 3: 1.03 [0.87, 1.22]
# The factor by which it then rises.
WARMING = 1.5  # 1.25: 0.97 [0.89, 1.06]; 2: 1.01 [0.89, 1.17]

# The decay of the first moment, as in Adam.
MOMENTUM = 0.9  # 0.8: 0.92 [0.67, 1.26]; 0.95: 0.83 [0.64, 1.04]
# The decay of the second moment. It is below Adam's, so that a steep start is soon forgotten.
SECOND_MOMENTUM = 0.97  # 0.94: 1.05 [0.76, 1.46]; 0.985: 0.89 [0.71, 1.13]
# With more variables, the steps stay in the basis of the axes, which costs less.
MOST_TURNED = 100  # Not compared: `noise` has too few variables for it.
# The longest step of a difference, in scales.
WIDEST_DIFFERENCE = 0.3  # Not compared: `noise` has gradients.
# The rise that such a step aims for, in standard deviations.
RISE = 20.0  # Not compared, for the same reason.
