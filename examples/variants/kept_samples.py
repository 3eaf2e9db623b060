"""Future work 3: samples kept across iterations. Use it as solver.model=FILE:Memory.

The model is fitted to the gradients of the last few iterations, so each needs fewer new ones.
"""

from collections import deque

import numpy as np

from nlqn import paper


class Memory:
    def __init__(self, iterations=3):
        self.points = deque(maxlen=iterations)
        self.gradients = deque(maxlen=iterations)

    def __call__(self, f, x, offsets, gradients):
        self.points.append(x[:, None] + offsets)
        self.gradients.append(gradients)
        # The earlier points lay around another x, so their offsets are taken anew.
        return paper.model(f, x, np.hstack(self.points) - x[:, None], np.hstack(self.gradients))
