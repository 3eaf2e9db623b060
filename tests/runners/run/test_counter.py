from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import conf
from problems.base import Function
from runners.config.compose import Composer
from runners.config.plan import Plan
from runners.run import execute
from runners.run.counter import Counter, RunOver
from runners.run.instance import build_function, build_start

SOLVERS = [path.stem for path in sorted(Path(conf.__file__).parent.glob("solver/*.yaml"))]
SOLVERS.remove("custom")
FITTERS = ("nlqn_fit", "least_squares", "differential_evolution")
FIRST_COORDINATE = Function(lambda x: x[..., 0], np.ones_like)


def config(*overrides):
    composer = Composer(list(overrides))
    return Plan(composer, composer.combinations()).runs()[0].setting.config


def test_a_batch_counts_up_to_the_budget_and_no_further():
    counter = Counter(FIRST_COORDINATE, budget=6, target=-np.inf)
    counter.gradients(np.zeros((2, 1)))
    with pytest.raises(RunOver):
        counter.values(np.array([[5.0], [np.nan], [6.0], [3.0], [1.0]]))
    assert counter.improvements == [(1, 2, 5.0), (4, 2, 3.0)]
    assert (counter.nfev, counter.njev, counter.stop) == (4, 2, "budget")


def test_an_empty_batch_costs_nothing_and_ends_nothing():
    counter = Counter(FIRST_COORDINATE, budget=6, target=-np.inf)
    counter.value(np.ones(1))
    assert len(counter.values(np.empty((0, 1)))) == len(counter.gradients(np.empty((0, 1)))) == 0
    assert (counter.nfev, counter.njev, counter.stop) == (1, 0, None)


def test_a_point_outside_the_bounds_earns_nothing():
    counter = Counter(FIRST_COORDINATE, budget=9, target=0.0, bounds=np.array([[0.0], [1.0]]))
    counter.value(np.array([-4.0]))
    with pytest.raises(RunOver):
        counter.value(np.array([0.0]))
    assert (counter.improvements, counter.stop) == ([(2, 0, 0.0)], "target")


@pytest.mark.parametrize("bounds", ["null", "[-10,10]"])
@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_is_counted_truly_repeats_itself_and_improves(solver, bounds):
    problem = ["problem=fit", "problem.which=periodic/sines"] * (solver in FITTERS)
    sizes = ("problem.dim=4", "budget=501", f"problem.bounds={bounds}")
    setting = config(f"solver={solver}", *problem, *sizes)
    function, outcomes = build_function(setting["problem"], 0), []
    for _ in range(2):
        values, gradients = [], []
        watched = Function(
            lambda x, seen=values: seen.extend(np.atleast_2d(x).copy()) or function.value(x),
            lambda x, seen=gradients: seen.extend(np.atleast_2d(x).copy()) or function.gradient(x),
            residuals=lambda x, seen=values: seen.append(x.copy()) or function.residuals(x),
            jacobian=lambda x, seen=gradients: seen.append(x.copy()) or function.jacobian(x),
        )
        start = build_start(setting["problem"], 501, 0)
        counter = Counter(watched, 501, -np.inf, start.bounds)
        execute.prepare(setting, 0)  # It seeds the global generator, which pyscat draws from.
        execute.solve(setting, 0, counter)
        assert (counter.nfev, counter.njev) == (len(values), len(gradients))
        assert 450 < len(values) + len(gradients) <= 501
        assert counter.best_f == pytest.approx(function.value(np.array(values)).min())
        assert counter.best_f < function.value(start.x0)
        if start.bounds is not None:
            assert_array_equal(np.clip(values + gradients, *start.bounds), values + gradients)
        if solver == "differential_evolution":  # It rescales x0, which rounds.
            assert values[0] == pytest.approx(start.x0, rel=1e-14)
        elif solver == "spsa":  # It samples in pairs, on both sides of x0.
            assert (values[0] + values[1]) / 2 == pytest.approx(start.x0)
        elif "cma" not in solver:  # CMA-ES samples around x0 and never evaluates it.
            assert_array_equal(values[0], start.x0)
        outcomes.append(counter.improvements)
    assert outcomes[0] == outcomes[1]


def test_rotation_and_shift_follow_the_seed_and_leave_the_start_alone():
    plain = config("problem=levy")["problem"]
    moved = config("problem=levy", "problem.rotate=true", "problem.shift=true")["problem"]
    assert_array_equal(build_start(plain, 1, 3).x0, build_start(moved, 1, 3).x0)
    first, again, other = (build_function(moved, seed).minimizer for seed in (3, 3, 4))
    assert_array_equal(first, again)
    assert 0 < np.abs(first - other).min() < np.abs(first).max() <= 5
