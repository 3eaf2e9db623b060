"""What the line searches of BFGS and SQP share (Nocedal and Wright, Chapter 3)."""

import math

ARMIJO = 1e-4  # The share of the predicted decrease that a step must attain.


def parabola_minimum(change: float, predicted: float) -> float:
    """Return where along a step f is least, if it is a parabola with the predicted slope."""
    return predicted / (2 * (change + predicted)) if change + predicted > 0 else math.inf


def shortened(fraction: float) -> float:
    """Return the factor for a step that was too long, with the usual safeguards."""
    return min(max(fraction, 0.1), 0.5)
