"""One run again, with an observer."""

import copy
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from nlqn.core.observer import observing
from runners import interrupts
from runners.errors import one_line
from runners.run import execute
from runners.run.counter import Counter
from runners.run.inside.descents import Descents
from runners.run.inside.iterations import Iterations
from runners.run.inside.landscape import landscapes
from runners.run.instance import Stream, build_start, stream
from runners.run.units import in_awkward_units
from runners.run.user_files import isolated
from runners.store.ids import Run

METHODS = ("paper", "adaptive", "fit")


def replay(run: Run) -> dict[str, Any]:
    """Return what was seen. If the run raised, `error` says so, and the rest goes up to there."""
    config, reads = copy.deepcopy(run.setting.config), dict[str, str]()
    seen: dict[str, Any] = {"seed": run.seed, "error": None, "landscapes": []}
    observer = None
    try:
        with threadpool_limits(1), isolated(config, reads):
            counter = execute.prepare(config, run.seed)
            observer = _observer(config, run.seed, counter)
            with observing(observer):
                execute.solve(config, run.seed, counter)
    except (Exception, SystemExit) as error:
        seen["error"] = f"{run}: {one_line(error)}"
    interrupts.check()
    if observer is None:
        return seen | {"rows": pd.DataFrame()}

    with np.errstate(all="ignore"):
        observer.conclude()
        rows, points = pd.DataFrame(observer.rows), pd.DataFrame(observer.points)
        if "x1" in points and counter.best_x is not None:
            path = np.vstack(
                [points.loc[points["is_on_path"], ["x1", "x2"]].dropna(), counter.best_x]
            )
            with isolated(config, {}):
                seen["landscapes"] = landscapes(config, run.seed, path, counter.best_x)
    rows.insert(0, "iteration", np.arange(1, len(rows) + 1))
    return seen | {
        "run_id": run.unfinished_id if seen["error"] else run.whole_id(reads),
        "rows": rows,
        "points": points,
        "minimizer": counter.function.minimizer,
        "best_f": counter.best_f,
    }


def _observer(config: dict[str, Any], seed: int, counter: Counter) -> Iterations | Descents:
    problem, method = config["problem"], config["solver"]["method"]
    if method == "paper":
        return Iterations(counter, config["solver"])
    unit = 2.0 if method == "fit" else 1.0  # As in SciPy, a fit's cost is half its sum of squares.
    if decades := problem.get("units"):
        start = build_start(problem, config["budget"], seed)
        unit *= in_awkward_units(counter, start, decades, stream(seed, Stream.UNITS)).unit
    return Descents(counter, unit)
