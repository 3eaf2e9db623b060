"""Future work 2: an adaptive scaling. Use it as solver.scaling=FILE:Alternating.

After a step, σ follows its length. While no step is found, σ swings ever further above and below
the scale of the last one, since the sample may have been too narrow as well as too wide.
"""

import numpy as np


class Alternating:
    def __init__(self, factor=2.0, reach=20):
        self.factor, self.reach = factor, reach
        self.centre, self.failures = None, 0

    def __call__(self, sigma0, sigma, step):
        length = np.linalg.norm(step)
        if length > 0 or self.centre is None:
            self.centre, self.failures = np.sqrt(sigma * (length or sigma)), 0
            return self.centre
        self.failures = self.failures % (2 * self.reach) + 1
        # The exponents are −1, 1, −2, 2 and so on, up to `reach`.
        exponent = (-1) ** self.failures * ((self.failures + 1) // 2)
        return self.centre * self.factor**exponent
