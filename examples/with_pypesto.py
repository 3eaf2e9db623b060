"""nlqn as an optimizer of pyPESTO, on a damped rhythm whose period has many false fits.

pyPESTO's `ScipyOptimizer` takes a method's name only, so nlqn gets a small class of its own.
"""

import numpy as np
import pypesto
from pypesto.optimize import Optimizer, ScipyOptimizer, minimize
from pypesto.optimize.optimizer import minimize_decorator_collection
from scipy.optimize import Bounds

import nlqn


class NlqnOptimizer(Optimizer):
    def __init__(self, **options):
        super().__init__()
        self.options = options

    @minimize_decorator_collection  # It keeps the history, and puts fixed parameters back.
    def minimize(self, problem, x0=None, id=None, history_options=None, optimize_options=None):
        objective = problem.objective
        found = nlqn.minimize(
            objective.get_fval,
            x0,
            fun_and_jac=(lambda x: objective(x, (0, 1))) if objective.has_grad else None,
            bounds=Bounds(problem.lb, problem.ub),
            **self.options,
        )
        return pypesto.OptimizerResult(
            x=found.x, fval=found.fun, grad=found.jac, exitflag=found.status, message=found.message
        )

    def is_least_squares(self):
        return False


HOURS = np.linspace(100, 340, 121)


def rhythm(logs):
    """Return the signal, and its derivatives by the log₁₀ of amplitude, decay rate and period."""
    amplitude, rate, period = 10**logs
    envelope, angle = amplitude * np.exp(-rate * HOURS), 2 * np.pi * HOURS / period
    signal = envelope * np.cos(angle)
    slopes = [signal, -rate * HOURS * signal, envelope * np.sin(angle) * angle]
    return signal, np.log(10) * np.array(slopes)


DATA = rhythm(np.log10([2, 0.003, 23.7]))[0] + 0.1 * np.random.default_rng(0).standard_normal(121)


def misfit(logs):
    signal, slopes = rhythm(logs)
    return np.sum((signal - DATA) ** 2) / 2, slopes @ (signal - DATA)


problem = pypesto.Problem(
    pypesto.Objective(fun=misfit, grad=True), [-1, -3, 0.7], [1, 0, 2], x_guesses=[[0, -2.5, 1]]
)
for name, optimizer in ("L-BFGS-B", ScipyOptimizer()), ("nlqn", NlqnOptimizer(budget=2000, rng=0)):
    best = minimize(problem, optimizer, n_starts=1, progress_bar=False).optimize_result[0]
    print(f"{name}: misfit {best.fval:.2f} at a period of {10 ** best.x[2]:.1f} h")
