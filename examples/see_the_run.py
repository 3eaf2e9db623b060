"""Draw a run's convergence and the local minima that it found, into run.png."""

import matplotlib.pyplot as plt
import numpy as np

import nlqn


def styblinski_tang(x: np.ndarray) -> tuple[float, np.ndarray]:
    return np.sum(x**4 - 16 * x**2 + 5 * x) / 2, 2 * x**3 - 16 * x + 2.5


result = nlqn.minimize(styblinski_tang, [3] * 5, jac=True, bounds=[(-5, 5)] * 5, budget=3000, rng=0)

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), sharey=True, layout="constrained")
evaluations, best = result.history.T
left.step([*evaluations, result.nfev + result.njev], [*best, result.fun], where="post")
left.set(xscale="log", xlabel="evaluations", ylabel="value", title="The best so far")
dots = right.scatter(np.arange(len(result.funl)) + 1, result.funl, c=result.hits)
right.set(xlabel="rank", title="Local minima")
right.locator_params(axis="x", integer=True)
figure.colorbar(dots, label="times reached")
figure.savefig("run.png")
print(f"The lowest of {len(result.funl)} minima is {result.fun:.3f}: see run.png")
