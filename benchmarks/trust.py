"""How far a plain call can be trusted: against SciPy's fit, and where it has settled."""

import time
import timeit
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import scipy.optimize
from joblib import Parallel, delayed

import nlqn
from benchmarks.measure import Rows
from benchmarks.suite import plan
from problems.base import Curve
from problems.measured.textbook import TEXTBOOK, Case, draw
from runners.run.instance import Start, build_function, build_start

FIRST_SEED = 10_000  # Apart from the seeds of tuning and of the published runs.
SEEDS = {
    **dict.fromkeys(("plain", "plain_held_out", "fits", "fits_held_out"), 5),
    **dict.fromkeys(("decades", "decades_held_out", "hard"), 5),
    "breadth": 3,
}
# Whether the axes are moved, the model lacks a drift, and there is a guess.
KINDS = {
    "textbook": (False, False, True),
    "with a drift": (False, True, True),
    "without p0": (False, False, False),
    "other origins and units": (True, False, True),
}
SAME = 1.001  # Of two sums of squares.


def against_scipy() -> Rows:
    for kind in KINDS:
        ours, theirs, has_warned, _, _ = np.transpose(_textbook_runs(kind, 60))
        yield {
            "fits": kind,
            "runs": len(ours),
            "above SciPy's": int((ours > 1.0001 * theirs).sum()),
            "SciPy misses": int((theirs > SAME).sum()),
            "we miss": int((ours > SAME).sum()),
            "without a warning": int(((ours > SAME) & (has_warned == 0)).sum()),
            "we hit, and warn": int(((ours <= SAME) & (has_warned == 1)).sum()),
        }


def settled() -> Rows:
    for kind in KINDS:
        ours, _, _, is_settled, calls = np.transpose(_textbook_runs(kind, 20))
        yield _row(kind, ours <= SAME, is_settled, calls)
    for name, seeds in SEEDS.items():
        yield _row(name, *np.concatenate(list(_suite_runs(name, seeds))).T)


def easy_fits() -> Rows:
    """Each figure is a median over ten draws, from a guess and with no other argument."""
    every = {name: np.array(list(_ratios(name))) for name in TEXTBOOK}
    columns = ("SciPy, ms", "times that", "warm, with a budget", "with a drift")
    for name, ratios in (every | {"all": np.concatenate(list(every.values()))}).items():
        yield {"model": name} | dict(zip(columns, np.median(ratios, axis=0), strict=True))


def _ratios(name: str) -> Iterator[list[float]]:
    """The warm start is the fit of other noise, and its budget is 10 calls for each parameter."""
    for seed in range(FIRST_SEED, FIRST_SEED + 10):
        case = draw(name, rng := np.random.default_rng(seed), is_moved=False)
        drifting = draw(name, np.random.default_rng(seed), is_moved=False, has_drift=True)
        ours, theirs = partial(nlqn.curve_fit, rng=seed), scipy.optimize.curve_fit
        with warnings.catch_warnings(action="ignore"):
            other_y = case.y + rng.normal(0, 0.05, len(case.y))
            last = ours(case.model, case.x, other_y, case.guess)[0]
            warm = _seconds(partial(ours, budget=10 * len(last)), case, last)
            try:
                base = _seconds(theirs, case, case.guess)
                drift = [_seconds(fit, drifting, drifting.guess) for fit in (ours, theirs)]
            except RuntimeError:  # SciPy has given up.
                continue
            plain = _seconds(ours, case, case.guess)
        yield [1000 * base, plain / base, warm / base, drift[0] / drift[1]]


def _seconds(fit: Callable[..., Any], case: Case, guess: Any) -> float:
    """Return the CPU time in a loop of its own, since taking turns would cool SciPy's caches."""
    call = partial(fit, case.model, case.x, case.y, guess)
    return min(timeit.repeat(call, timer=time.process_time, repeat=5, number=1))


def _suite_runs(experiment: str, seeds: int) -> Iterator[Any]:
    """Yield each problem's runs. Where no minimum is known, the lowest of them stands in."""
    configs = (run.setting.config["problem"] for run in plan(f"experiment={experiment}").runs())
    problems = list({str(problem): problem for problem in configs}.values())
    runs = product(problems, range(FIRST_SEED, FIRST_SEED + seeds))
    found = np.reshape(Parallel(-1)(delayed(_suite_run)(*run) for run in runs), (-1, seeds, 3))
    for problem, ends in zip(problems, found, strict=True):
        values, is_settled, calls = ends[~np.isnan(ends[:, 0])].T
        lowest = values.min() if problem["minimum"] is None else problem["minimum"]
        yield np.column_stack([values <= lowest + problem["gap"], is_settled, calls])


def _row(name: str, is_solved: Any, is_settled: Any, calls: Any) -> dict[str, Any]:
    return {
        "problems": name,
        "runs": len(calls),
        "hits": int(is_solved.sum()),
        "settled hits": int((is_settled * is_solved).sum()),
        "misses": len(calls) - int(is_solved.sum()),
        "settled misses": int((is_settled > is_solved).sum()),
        "median evaluations": int(np.median(calls)),
    }


def _textbook_runs(kind: str, draws: int) -> Any:
    runs = enumerate(list(TEXTBOOK) * draws, FIRST_SEED)
    return Parallel(-1)(delayed(_textbook_run)(name, seed, *KINDS[kind]) for seed, name in runs)


def _textbook_run(name: str, seed: int, is_moved: bool, has_drift: bool, has_guess: bool) -> Any:
    case = draw(name, np.random.default_rng(seed), is_moved, has_drift)
    given = (case.model, case.x, case.y, case.guess if has_guess else None, case.sigma)
    with warnings.catch_warnings(record=True, action="always") as heard:
        found, _, information, *_ = nlqn.curve_fit(*given, rng=seed, full_output=True)
    ours, theirs = case.squares(found) / case.least, _scipys(case, given) / case.least
    return ours, theirs, bool(heard), information["settled"], information["nfev"]


def _scipys(case: Case, given: Any) -> float:
    try:
        with warnings.catch_warnings(action="ignore"):
            return case.squares(scipy.optimize.curve_fit(*given)[0])
    except RuntimeError:
        return np.inf


def _suite_run(problem: dict[str, Any], seed: int) -> tuple[float, bool, int]:
    """Return the value, `settled` and the calls. A start without finite residuals gives NaN."""
    function, start = build_function(problem, seed), build_start(problem, 0, seed)
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        if function.curve:
            return _plain_run(function.curve, start, seed)
        if function.residuals and problem["function"] == "fit":
            if not np.isfinite(function.residuals(start.x0)).all():
                return np.nan, False, 0
            result = nlqn.least_squares(
                function.residuals, start.x0, function.jacobian, start.bounds, rng=seed
            )
            value = 2 * result.cost
        else:
            result = nlqn.minimize(
                function.value,
                start.x0,
                jac=function.gradient,
                sigma0=start.stated_sigma0,
                bounds=start.bound_pairs(),
                rng=seed,
            )
            value = result.fun
    return value, result.settled, result.nfev + result.njev


def _plain_run(curve: Curve, start: Start, seed: int) -> tuple[float, bool, int]:
    given = (curve.model, curve.x, curve.y, start.x0 if curve.has_guess else None, curve.sigma)
    bounds = None if start.bounds is None else (*start.bounds,)
    found, _, facts, *_ = nlqn.curve_fit(*given, bounds=bounds, rng=seed, full_output=True)
    return np.square(curve.residuals(found)).sum(), facts["settled"], facts["nfev"]
