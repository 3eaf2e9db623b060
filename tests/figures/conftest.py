import numpy as np
import pandas as pd
import pytest

from figures.statistics.labels import across_problems, labelled


def run(trace, evals=100, seed=0, budget=100, finished=True, solver=None, **problem):
    """One run, from its improvements as {evaluations: value}."""
    problem = {"name": "p", "dim": 2, "gap": 1e-8, "minimum": 0.0, "bounds": None} | problem
    problem = {"rotate": False, "shift": False} | problem
    solver = {"name": "s", "method": "custom"} | (solver or {})
    config = {"problem": problem, "solver": solver, "budget": budget}
    return {
        "run_id": f"{config}{seed}",
        "seconds": 0.1,
        "nfev": evals,
        "njev": 0,
        "problem": problem["name"],
        "dim": problem["dim"],
        "solver": solver["name"],
        "seed": seed,
        "evals": evals,
        "best_f": min(trace.values(), default=np.inf),
        "best_x": np.zeros(problem["dim"]),
        "finished": finished,
        "stop": "solver: returned",
        "config": config,
        "setting_id": str(config),
        "code": "0",
        "versions": '{"nlqn": "0"}',
        "trace_evals": np.array(list(trace), dtype=int),
        "trace_f": np.array(list(trace.values()), dtype=float),
    }


@pytest.fixture(name="run")
def run_fixture():
    return run


@pytest.fixture
def frame():
    return lambda *runs: labelled(pd.DataFrame(runs))


@pytest.fixture
def pool(frame):
    """As `frame`, with curves that hold across problems."""
    return lambda *runs: across_problems(frame(*runs))
