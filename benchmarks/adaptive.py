"""The adaptive variant's time and memory."""

import json
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import cma
import numpy as np

import nlqn
from benchmarks.measure import Rows, Stopwatch, fastest, in_new_process, seconds
from problems.base import Array
from problems.synthetic.paper import rcigar
from runners.config.compose import Composer
from runners.config.plan import Plan
from runners.run import execute

SOLVERS = "nlqn_adaptive,nlqn,ipop_cma_es,basinhopping,dual_annealing,dgs,sam"
SLOW_SECONDS = 0.01
LARGE_RUN = """
import json, sys, time
import numpy as np
import nlqn
from problems.synthetic.paper import rcigar
n = int(sys.argv[1])
function, rng = rcigar(n), np.random.default_rng(0)
shift, start = rng.uniform(-5, 5, n), time.perf_counter()
result = nlqn.minimize(
    lambda x: function.value(x.T - shift), rng.uniform(-10, 10, n),
    jac=lambda x: function.gradient(x.T - shift).T,
    sigma0=10, budget=200_000, target=1e-8, vectorized=True, rng=rng)
print(json.dumps([result.nfev + result.njev, result.fun, time.perf_counter() - start]))
"""


def own_time() -> Rows:
    """Time outside the objective for each evaluation of Rastrigin-cigar at n = 50."""
    cases: dict[str, Callable[[Array], float]] = {
        "cma, 10,000 evaluations": _cma_own_time,
        "adaptive, until solved": partial(_our_own_time, target=1e-8),
        "adaptive, 30,000 evaluations": _our_own_time,
        "adaptive, 30,000 evaluations, not vectorized": partial(_our_own_time, vectorized=False),
    }
    x0 = np.random.default_rng(0).uniform(-10, 10, 50)
    least = np.min([[case(x0) for case in cases.values()] for _ in range(5)], axis=0)
    for name, each in zip(cases, least, strict=True):
        yield {"solver": name, "own µs an evaluation": 1e6 * each, "over cma's": each / least[0]}


def _our_own_time(x0: Array, vectorized: bool = True, target: float | None = None) -> float:
    function, watch, start = rcigar(len(x0)), Stopwatch(), time.perf_counter()
    result = nlqn.minimize(
        watch.wrap(lambda x: function.value(x.T)),
        x0,
        jac=watch.wrap(lambda x: function.gradient(x.T).T),
        sigma0=10,
        budget=30_000,
        target=target,
        vectorized=vectorized,
        rng=0,
    )
    return (time.perf_counter() - start - watch.seconds) / (result.nfev + result.njev)


def _cma_own_time(x0: Array) -> float:
    watch, function = Stopwatch(), rcigar(len(x0))
    values = watch.wrap(lambda points: function.value(np.array(points)).tolist())
    strategy = cma.CMAEvolutionStrategy(x0, 10, {"seed": 1, "verbose": -9, "verb_log": 0})
    start = time.perf_counter()
    while strategy.countevals < 10_000:
        points = strategy.ask()
        strategy.tell(points, values(points))
    return (time.perf_counter() - start - watch.seconds) / strategy.countevals


def time_to_solution() -> Rows:
    """All seconds spent in three runs, over the runs solved, on rotated and shifted problems."""
    arguments = ["-m", f"solver={SOLVERS}", "problem=rcigar,levy,salomon", "seeds=3"]
    composer = Composer([*arguments, "problem.rotate=true", "problem.shift=true"])
    rows: dict[str, dict[str, Any]] = {}
    for job in Plan(composer, composer.combinations()).jobs:
        ((setting, seeds, _),) = job.cells
        spent, solved = 0.0, 0
        for seed in seeds:
            counter = execute.prepare(setting.config, seed)
            spent += seconds(partial(execute.solve, setting.config, seed, counter))
            solved += counter.stop == "target"
        solver, problem = (setting.config[part]["name"] for part in ("solver", "problem"))
        text = f"{spent / solved:.2g} s" if solved else f"unsolved after {spent / len(seeds):.2g} s"
        rows.setdefault(solver, {"solver": solver})[problem] = text
    yield from rows.values()


def large_dimensions() -> Rows:
    for n in (100, 1000, 10_000):
        _, peak, output = in_new_process(LARGE_RUN, str(n))
        evaluations, gap, spent = json.loads(output)
        yield {"n": n, "evaluations": evaluations, "gap": gap, "seconds": spent, "peak MiB": peak}


def _slow(x: Array) -> tuple[float, Array]:
    end = time.thread_time() + SLOW_SECONDS
    while time.thread_time() < end:  # Real work, since sleeping would need no second core.
        pass
    function = rcigar(len(x))
    return function.value(x), function.gradient(x)


def slow_objective() -> Rows:
    """A joint call that takes 10 ms, at n = 20. Polishing is serial, and batches are not."""
    x0 = np.random.default_rng(0).uniform(-10, 10, 20)
    run = partial(nlqn.minimize, _slow, x0, jac=True, sigma0=10, budget=1200, rng=0)
    for variant in ("paper", "adaptive"):
        batched: list[int] = []

        def counting_map(task: Any, points: Any, sizes: list[int] = batched) -> Any:
            sizes.append(len(points))
            return map(task, points)

        calls = run(variant=variant, workers=counting_map).nfev
        one, two = fastest(2, *(partial(run, variant=variant, workers=w) for w in (1, 2)))
        serial_share = 1 - sum(batched) / calls
        yield {
            "variant": variant,
            "1 worker, s": one,
            "2 workers, s": two,
            "share of calls in batches": 1 - serial_share,
            "speed-up of the batches": one * (1 - serial_share) / (two - one * serial_share),
            "speed-up overall": one / two,
        }
