"""How far a plain call can be trusted: against SciPy's fit, and where it has settled."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.optimize
from joblib import Parallel, delayed

import nlqn
from benchmarks.measure import Rows, fastest
from benchmarks.suite import plan
from problems.base import Curve
from problems.measured.textbook import TEXTBOOK, Case, draw
from runners.run.instance import Start, build_function, build_start

FIRST_SEED = 10_000  # Nothing was chosen on these.
SEEDS = {
    **dict.fromkeys(("plain", "plain_held_out", "fits", "fits_held_out"), 5),
    **dict.fromkeys(("decades", "decades_held_out"), 10),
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
        problems = {
            str(p := run.setting.config["problem"]): p for run in plan(f"experiment={name}").runs()
        }
        runs = [(p, FIRST_SEED + seed) for p in problems.values() for seed in range(seeds)]
        found = Parallel(-1)(delayed(_suite_run)(*run) for run in runs)
        yield _row(name, *np.transpose([each for each in found if each]))


def easy_fits() -> Rows:
    """Each figure is a median over ten draws, from a guess and with no other argument."""
    ratios = []
    for name, fit in TEXTBOOK.items():
        times = np.array(list(_times(name)))
        ratios += list(times[:, 1] / times[:, 0])
        yield {
            "model": name,
            "parameters": len(fit.truth),
            "SciPy, ms": 1000 * np.median(times[:, 0]),
            "times that": np.median(times[:, 1] / times[:, 0]),
            "warm, with a budget": np.median(times[:, 2] / times[:, 0]),
        }
    yield dict.fromkeys(("model", "parameters", "SciPy, ms"), "") | {
        "model": "all",
        "times that": np.median(ratios),
        "warm, with a budget": "",
    }


def _times(name: str) -> Iterator[list[float]]:
    """The warm start is the fit of other noise, and its budget is 10 calls for each parameter."""
    for seed in range(FIRST_SEED, FIRST_SEED + 10):
        case = draw(name, rng := np.random.default_rng(seed), is_moved=False)
        fit = partial(nlqn.curve_fit, case.model, case.x, rng=seed)
        theirs = partial(scipy.optimize.curve_fit, case.model, case.x, case.y, case.guess)
        with warnings.catch_warnings(action="ignore"):
            last = fit(case.y + rng.normal(0, 0.05, len(case.y)), case.guess)[0]
            warm = partial(fit, case.y, last, budget=10 * len(last))
            try:
                yield list(fastest(3, theirs, partial(fit, case.y, case.guess), warm))
            except RuntimeError:  # SciPy has given up.
                continue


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


def _suite_run(problem: dict[str, Any], seed: int) -> tuple[bool, bool, int] | None:
    """Return None where the start has no finite residuals."""
    function, start = build_function(problem, seed), build_start(problem, 0, seed)
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        if function.curve:
            return _plain_run(function.curve, start, seed, problem["minimum"] + problem["gap"])
        if function.residuals and problem["function"] == "fit":
            if not np.isfinite(function.residuals(start.x0)).all():
                return None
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
    return value <= problem["minimum"] + problem["gap"], result.settled, result.nfev + result.njev


def _plain_run(curve: Curve, start: Start, seed: int, target: float) -> tuple[bool, bool, int]:
    given = (curve.model, curve.x, curve.y, start.x0 if curve.has_guess else None, curve.sigma)
    bounds = None if start.bounds is None else (*start.bounds,)
    try:
        found, _, facts, *_ = nlqn.curve_fit(*given, bounds=bounds, rng=seed, full_output=True)
    except (ValueError, RuntimeError):  # It found no finite residuals.
        return False, False, 1
    return np.square(curve.residuals(found)).sum() <= target, facts["settled"], facts["nfev"]
