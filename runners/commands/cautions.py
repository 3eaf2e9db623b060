"""What makes a comparison say less than it seems to."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from figures.statistics import measures as stats
from figures.statistics.labels import problem_name
from problems.catalog import FUNCTIONS
from runners.run.instance import limits, plain_function
from runners.run.user_files import isolated

AT_THE_CENTRE = 1e-4  # In box widths.
MOST_NAMED = 5


def of_runs(runs: pd.DataFrame) -> list[str]:
    """For labelled runs. No user's code is called, so there a solution must show the centre."""
    problems = [config["problem"] for config in runs.drop_duplicates("task")["config"]]
    found = [p for p in problems if p["function"] in FUNCTIONS and is_centred(p)]
    solved = runs[(runs["stop"] == "target") & (runs["best_x"].map(len) == runs["dim"])]
    for _, group in solved.groupby("task", sort=False):
        problem = group["config"].iloc[0]["problem"]
        low, high = limits(problem["box"], problem["dim"])
        offsets = np.abs(np.stack(group["best_x"]) - (low + high) / 2)
        found += [problem] * bool((offsets <= AT_THE_CENTRE * (high - low)).all())
    return [*false_minima(runs), *unreachable_gap(runs), *centred_minima(found)]


def false_minima(runs: pd.DataFrame) -> list[str]:
    """Return a line for each problem on which a run has ended clearly below the stated minimum."""
    return [
        f"{task}: {len(group)} run(s) ended below the stated minimum {group['minimum'].iloc[0]:.9g}"
        f", down to {group['best_f'].min():.9g}. The minimum or the problem is wrong, so "
        "'solved' means nothing there."
        for task, group in runs[stats.is_below_minimum(runs)].groupby("task", sort=False)
    ]


def unreachable_gap(runs: pd.DataFrame) -> list[str]:
    stopped = runs[(runs["stop"] == "target") & ~runs["solved"]]
    return [
        f"{len(group)} run(s) were stopped at problem.gap={stop:g} before they reached "
        f"gap={group['tolerance'].iloc[0]:g}, and count as unsolved. Run them again with that gap."
        for stop, group in stopped.groupby("stops_at")
    ]


def is_centred(problem: dict[str, Any]) -> bool:
    """Say whether the centre of the start box solves the problem. This calls its function."""
    if problem["minimum"] is None or problem.get("shift") or "ctol" in problem:
        return False
    try:
        with np.errstate(all="ignore"), isolated({"problem": problem}, {}):
            value = plain_function(problem).value(limits(problem["box"], problem["dim"]).mean(0))
    except Exception:  # A function may be undefined there.
        return False
    return bool(value <= problem["minimum"] + problem["gap"])


def centred_minima(problems: Iterable[dict[str, Any]]) -> list[str]:
    if not (names := list(dict.fromkeys(map(problem_name, problems)))):
        return []
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return [
        f"The minimum lies at the centre of the start box on {', '.join(names[:MOST_NAMED])}{more}."
        " A solver that tries the centre, as DIRECT does, wins at once. Add problem.shift=true."
    ]
