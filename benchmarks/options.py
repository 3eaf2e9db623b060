"""How well `repeats` and `constraints` serve."""

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint

import nlqn
from benchmarks.cases import call, problem
from benchmarks.measure import Rows
from nlqn.core.status import Status
from problems.synthetic.classic import rastrigin

SMALL_PROBLEMS = (
    ("siam",),
    ("fm_sound",),
    ("griewank", "problem.dim=2"),
    ("schwefel", "problem.dim=4"),
    ("levy", "problem.dim=3"),
    ("rastrigin", "problem.dim=3"),
)


def wrong_stops() -> Rows:
    for repeats in (2, 3, 5):
        stops, wrong = [], []
        for arguments in SMALL_PROBLEMS:
            config = problem(*arguments)
            for seed in range(6):
                result = call(config, seed)(budget=30_000, repeats=repeats)
                if result.status == Status.REPEATS:
                    stops.append(result.nfev + result.njev)
                    wrong += [arguments[0]] * bool(result.fun > config["minimum"] + 1e-6)
        yield {
            "repeats": repeats,
            "runs that stopped": f"{len(stops)}/{6 * len(SMALL_PROBLEMS)}",
            "wrongly": len(wrong),
            "on": ", ".join(dict.fromkeys(wrong)),
            "median evaluations": np.median(stops),
        }


def constrained_rastrigin() -> Rows:
    """In 20 variables, with a shifted minimum that is feasible."""
    function = rastrigin(20)
    for name in ("on a plane", "inside a ball"):
        runs = []
        for seed in range(5):
            rng = np.random.default_rng(seed)
            best, normal = rng.uniform(-2, 2, 20), rng.standard_normal(20)
            constraint = LinearConstraint(normal, normal @ best, normal @ best)
            if name == "inside a ball":
                constraint = NonlinearConstraint(
                    lambda x: x @ x, 0, 1.2 * best @ best, lambda x: 2 * x
                )
            runs.append(
                nlqn.minimize(
                    lambda x, best: function.value(x - best),
                    rng.uniform(-5, 5, 20),
                    args=(best,),
                    jac=lambda x, best: function.gradient(x - best),
                    sigma0=5,
                    constraints=constraint,
                    budget=30_000,
                    target=1e-6,
                    rng=rng,
                )
            )
        solved, costs = sum(r.success for r in runs), [r.nfev + r.njev for r in runs]
        yield {"Rastrigin": name, "solved": f"{solved}/5", "median evaluations": np.median(costs)}
