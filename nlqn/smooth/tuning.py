"""The tuned numbers of descents on exact values. None is an option.

Beside each stand other values, with their evaluations on `breadth` over ours and a 95% interval.
docs/architecture.md has the method.
"""

# The factor by which a line search lengthens a step that was too short.
EXTENSION = 4.0  # 2: 1.02 [0.98, 1.05]; 8: 1.00 [0.97, 1.02]
# Two steps saw one quadratic if their curvatures disagree by this fraction at most.
CONJUGACY = 0.1  # 0.05: 1.00 [0.97, 1.02]; 0.2: 1.02 [0.99, 1.05]
# The factor by which values may correct the curvature that gradients show.
# On `rosenbrock`, 1: 1.15 [1.03, 1.39]; 4: 0.84 [0.55, 1.04].
STIFFENING = 2.0  # 1: 1.01 [0.98, 1.04]; 4: 1.02 [0.99, 1.05]
# The pairs that L-BFGS keeps. Each takes 16 n bytes.
MEMORY = 40  # Not compared: `breadth` has too few variables for it.
# Beyond this many scales from the incumbent, even a thorough descent may be given up.
MOST_DISTANCE = 5.0  # 2.5 and 10 change nothing there.
# After this many iterations for each variable, a slow descent lets others have a turn.
TURN = 100  # 50: 1.000 [0.998, 1.001]; 200: 0.998 [0.996, 1.000]
# After this many iterations for each variable, the gradient is checked.
SLOW = 20  # 10: 1.002 [0.996, 1.011]; 40: 1.003 [1.000, 1.008]
# The incumbent is verified once it has stood for this much effort for each variable.
VERIFY_AFTER = 20  # 10: 1.007 [1.003, 1.012]; 40: 0.997 [0.992, 1.001]
# The share of the independent starts that must reach a minimum, for the search to settle there.
SHARE_OF_HITS = 0.2  # Not compared. `make bench ARGS=settled` counts its misses.
# A search is stagnant after this much effort for each variable without improvement.
PATIENCE = 300  # Not compared. `make bench ARGS=repeats` counts its wrong stops.

# A descent has returned once it is within this share of its first distance from the incumbent.
# The figures are the share of pairs on `hard`, at a budget of 600, in which the other value wins.
RETURNED = 0.25  # 0.125: 0.485 [0.465, 0.505]; 0.5: 0.512 [0.489, 0.536]

# A function is rugged if most descents go less than this share of their start's distance from it.
RUGGED = 0.3  # On BBOB's f7 and f15 to f18, 0.15: 0.86 [0.72, 1.03]; 0.6: 0.94 [0.70, 1.25]
