"""The tuned numbers of every search. None is an option.

Beside each stand other values, with their evaluations on `breadth` over ours and a 95% interval.
docs/architecture.md has the method.
"""

# A descent's first step, over the length of its move. A longer one skips ripples, but also good
# basins.
FIRST_STEP = 0.2  # 0.1: 1.03 [0.99, 1.06]; 0.4: 0.97 [0.92, 1.02]
# A descent is given up if this many times its predicted decrease would not beat the incumbent.
OPTIMISM = 100.0  # 50: 1.00 [0.98, 1.02]; 200: 0.99 [0.97, 1.01]
# The factor by which each success lessens the weight of all before it.
FORGETTING = 0.75  # 0.5: 0.98 [0.97, 0.99]; 0.875: 1.00 [0.99, 1.01]
