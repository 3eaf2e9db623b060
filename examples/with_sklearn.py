"""A Gaussian process in scikit-learn, whose likelihood has many optima in the kernel's period."""

import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ExpSineSquared, WhiteKernel

import nlqn


def global_optimizer(objective, theta, bounds):
    result = nlqn.minimize(
        lambda theta: objective(theta, eval_gradient=False),
        theta,
        fun_and_jac=objective,
        bounds=bounds,
        budget=2000,
        rng=0,
    )
    return result.x, result.fun


rng = np.random.default_rng(0)
times = rng.uniform(0, 20, (40, 1))
signal = np.exp(np.sin(2 * np.pi * times[:, 0] / 3.7)) + 0.2 * rng.standard_normal(40)
kernel = 1.0 * ExpSineSquared(1, 1.5, (0.1, 10), (1, 10)) + WhiteKernel(0.1, (1e-3, 10))

for name, optimizer in ("L-BFGS-B", "fmin_l_bfgs_b"), ("nlqn", global_optimizer):
    process = GaussianProcessRegressor(kernel, optimizer=optimizer).fit(times, signal)
    period, likelihood = process.kernel_.k1.k2.periodicity, process.log_marginal_likelihood()
    print(f"{name}: period {period:.1f}, log likelihood {likelihood:.1f}")
