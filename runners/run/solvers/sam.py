"""Sharpness-aware minimization (Foret, Kleiner, Mobahi and Neyshabur, arXiv:2010.01412).

Adam is the base optimizer. A fixed radius ρ would keep the iterates off the minimum, so ρ follows
the learning rate's cosine schedule down to 0, and both then restart. It pays for one value in ten
steps, to show its progress. It does not recover from the overlapping atoms of a random cluster.
"""

import math

from numpy.random import Generator

from runners.run.counter import Counted
from runners.run.instance import Start
from runners.run.solvers.adam import Moments, cosine

STEPS_PER_VALUE = 10  # The method needs no values, but only a value can show its progress.


def solve(
    counter: Counted, start: Start, rng: Generator, rho: float, learning_rate: float, cycle: int
) -> str:
    x = start.x0
    counter.value(x)
    while True:
        moments = Moments()
        for step in range(1, cycle + 1):
            size = start.sigma0 * cosine(step, cycle + 1)
            gradient = counter.gradient(x)
            length = math.sqrt(gradient.dot(gradient))
            if not 0 < length < math.inf:
                counter.value(x)
                return "sam: the gradient is 0 or not finite"
            gradient = counter.gradient(start.inside(x + rho * size / length * gradient))
            x = start.inside(x + learning_rate * size * moments.direction(gradient))
            if step % STEPS_PER_VALUE == 0:
                counter.value(x)
