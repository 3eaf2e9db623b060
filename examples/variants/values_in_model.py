"""Future work 1: values in the model. Use it as solver.model=FILE:with_values.

The ripple's error in a gradient does not fall as σ grows, but in a difference of values it falls
as 1/σ. So b is fitted again, to both, and each is weighted by how well the model explains it.
"""

import numpy as np

from nlqn import paper


def with_values(f, x, offsets, gradients):
    hessian, slope = paper.model(f, x, offsets, gradients)
    n, k = offsets.shape
    # The changes f(x + d) − f(x − d) = 2bᵀd do not depend on H. They cost 2k values.
    changes = (f(x[:, None] + offsets) - f(x[:, None] - offsets)) / 2
    if k <= n or not np.isfinite(changes).all():
        return hessian, slope
    from_values, *_ = np.linalg.lstsq(offsets.T, changes)
    # The variance of each estimate of b, summed over its components.
    scatter = np.sum((changes - from_values @ offsets) ** 2) / (k - n)
    of_values = scatter * np.trace(np.linalg.pinv(offsets @ offsets.T))
    of_gradients = np.sum((gradients - hessian @ offsets - slope[:, None]) ** 2) / (k * (k - n))
    weight = of_gradients / (of_gradients + of_values + 1e-300)
    return hessian, weight * from_values + (1 - weight) * slope
