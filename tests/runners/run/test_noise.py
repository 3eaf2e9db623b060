import json

import numpy as np
import pytest

from problems.base import Function
from problems.transforms import noisy
from runners.run.counter import RunOver
from runners.run.instance import build_function
from runners.run.noise import NoisyCounter

BOWL = Function(lambda x: np.sum(x**2, axis=-1), lambda x: 2 * x)
NOISY = (
    "problem=rcigar",
    "problem.dim=4",
    "problem.noise=0.01",
    "budget=2000",
    "seeds=2",
    "jobs=1",
)


def test_noise_has_the_stated_sizes_and_follows_its_generator():
    first, again = (noisy(BOWL, 0.5, 2.0, np.random.default_rng(0)) for _ in range(2))
    values, gradients = first.value(np.ones((4000, 2))), first.gradient(np.ones((4000, 2)))
    assert (values.mean(), values.std()) == pytest.approx((2, 0.5), abs=0.03)
    assert (gradients.mean(), gradients.std()) == pytest.approx((2, 2), abs=0.1)
    assert again.value(np.ones(2)) == values[0]


def test_only_the_last_recommendation_is_scored_and_no_draw_ends_the_run():
    drawn = noisy(BOWL, 5.0, 5.0, np.random.default_rng(0))
    counter = NoisyCounter(BOWL.value, drawn, 50, 1e-8)
    counter.recommend(np.zeros(1))
    counter.recommend(np.array([3.0]))
    with pytest.raises(RunOver):
        counter.values(np.zeros((60, 1)))
    counter.conclude()
    assert (counter.improvements, counter.stop) == ([(50, 0, 9.0)], "budget")


def test_every_solver_s_score_is_the_true_value_at_its_point(main, traces):
    main("run", "-m", *NOISY, "solver=nlqn_adaptive,adam,cma_es,uh_cma_es,spsa,multistart,nlqn")
    ends = traces(ends=True)
    assert len(traces()) == 2 * len(ends) == 28
    for end in ends.itertuples():
        truth = build_function(json.loads(end.config)["problem"], end.seed).value(end.best_x)
        assert end.best_f == truth


def test_the_adaptive_search_is_told_of_the_noise_and_ends_far_below_it(main, traces):
    main("run", *NOISY, "problem.bounds=[-0.02,0.03]", "solver=nlqn_adaptive")  # One basin.
    assert traces(ends=True)["best_f"].max() < 1e-8


def test_a_custom_solver_recommends_its_result(main, traces, user_file):
    user_file.write_text(
        "from scipy.optimize import OptimizeResult\n"
        "def solve(fun, x0):\n    fun(x0)\n    return OptimizeResult(x=0 * x0)\n"
    )
    main("run", *NOISY, "solver=custom", f"solver.file={user_file}", "solver.fun=solve")
    assert list(traces(ends=True)["best_f"]) == [0, 0]


@pytest.mark.parametrize("solver", ["spsa", "uh_cma_es"])
def test_peers_on_values_end_below_the_noise(main, traces, user_file, solver):
    user_file.write_text(
        "def f(x):\n    return (x - 1) @ (x - 1)\ndef g(x):\n    return 2 * x - 2\n"
    )
    problem = f"problem=custom problem.file={user_file} problem.fun=f problem.jac=g problem.dim=4"
    terms = "problem.box=[-5,5] problem.minimum=0 +problem.noise=1 budget=6000 seeds=5 jobs=1"
    main("run", *problem.split(), *terms.split(), f"solver={solver}")
    assert traces(ends=True)["best_f"].median() < 0.5


def test_uh_cma_es_lets_its_step_size_grow_past_the_usual_stop(main, traces):
    tiny_start = ("problem=levy", "problem.dim=3", "problem.sigma0=1e-5", "problem.noise=1e-9")
    main("run", *tiny_start, "solver=uh_cma_es", "budget=1500", "seeds=3", "jobs=1")
    assert not traces(ends=True)["stop"].str.contains("tolfacupx").any()
