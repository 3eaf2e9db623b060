"""Names that tell apart every two runs whose settings differ, so that none are pooled."""

import json
import os
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from figures.statistics.settings import Config, as_text, flat, per_dimension, ranks

TRANSFORMS = {"rotate": "rotated", "shift": "shifted", "bounds": "bounded", "units": "odd units"}
BOXES = ("box", "bounds")
# They change where a run starts and ends, and not the function's minimum.
BESIDE_THE_FUNCTION = ("sigma0", "box", "x0", "gap", "cost", "units", "noise", "gradient_noise")
LONGEST_VALUE = 40


def labelled(runs: pd.DataFrame, gap: float | None = None) -> pd.DataFrame:
    """Add the columns that the statistics group by and measure against, and sort by them.

    `family` is the problem in any dimension, `task` the problem in one, and `curve` the solver
    with its budget. `minimum` is the known minimum or else the function's best value. `tolerance`
    is `gap` or else the problem's, at which runs stop.
    """
    configs: dict[str, Config] = dict(zip(runs["setting_id"], runs["config"], strict=True))
    table = pd.DataFrame({"setting_id": list(configs), "config": list(configs.values())})
    problems = [config["problem"] for config in configs.values()]
    table["family"] = labels([_family(problem) for problem in without_long_boxes(problems)])
    table["task"] = table["family"] + [f", n={problem['dim']}" for problem in problems]
    table["is_grouped"] = ["group" in problem for problem in problems]
    table["group"] = [problem.get("group", problem["name"]) for problem in problems]
    table["budget"] = [config["budget"] for config in configs.values()]
    table["stops_at"] = [problem["gap"] for problem in problems]
    table["tolerance"] = gap or table["stops_at"]
    table["function"] = [
        json.dumps({key: v for key, v in problem.items() if key not in BESIDE_THE_FUNCTION})
        for problem in problems
    ]
    table["minimum"] = np.array([problem["minimum"] for problem in problems], dtype=float)
    # A fit's is its truth's sum of squares, and fitting the noise can go lower.
    table["may_go_lower"] = [problem.get("function") == "fit" for problem in problems]
    table["is_noisy"] = ["noise" in problem for problem in problems]
    table["minimum_known"] = table["minimum"].notna()
    table["curve"] = ""
    for _, group in table.groupby("family"):
        dims = [config["problem"]["dim"] for config in group["config"]]
        budgets_differ = (group.groupby("task")["budget"].nunique() > 1).any()
        solvers = [flat(config["solver"]) for config in group["config"]]
        if budgets_differ:
            solvers = [s | {"budget": b} for s, b in zip(solvers, group["budget"], strict=True)]
        table.loc[group.index, "curve"] = labels(per_dimension(solvers, dims), ["budget"])

    runs = runs.merge(table.drop(columns="config"), on="setting_id")
    # A solver may leave the last few evaluations unused, where a batch no longer fits.
    runs["spent"] = runs["evals"].where(runs["stop"] != "budget", runs["budget"])
    best = runs.groupby("function")["best_f"].transform("min")
    runs["minimum"] = runs["minimum"].fillna(best.where(np.isfinite(best), 0.0))
    order = [runs[name].map(ranks(runs[name])) for name in ("curve", "task")]
    return runs.iloc[np.lexsort(order)].reset_index(drop=True)


def solver_labels(runs: pd.DataFrame, in_numbers: bool = False) -> pd.Series:
    """Return labels that hold across problems, for labelled runs.

    They show the keys in which solvers of one name differ on some task, and so not those that
    merely follow the problem. `in_numbers` shows k=20 where they would show k=2n.
    """
    settings = runs.drop_duplicates("setting_id")
    solvers = [flat(config["solver"]) for config in settings["config"]]
    firsts: dict[tuple[str, str], Config] = {}
    shown: dict[str, set[str]] = defaultdict(lambda: {"name"})
    for task, solver in zip(settings["task"], solvers, strict=True):
        first = firsts.setdefault((task, solver["name"]), solver)
        shown[solver["name"]] |= {
            k for k in first | solver if first.get(k, ...) != solver.get(k, ...)
        }
    solvers = [{k: v for k, v in s.items() if k in shown[s["name"]]} for s in solvers]
    names = labels(solvers if in_numbers else per_dimension(solvers, settings["dim"]))
    return runs["setting_id"].map(dict(zip(settings["setting_id"], names, strict=True)))


def problem_name(problem: Config) -> str:
    """Return the name, with the member where it is a set's."""
    name = problem["name"] + (f" f{problem['number']:02}" if "number" in problem else "")
    is_named = problem.get("which", problem["name"]) == problem["name"]
    return name if is_named else f"{name} {problem['which']}"


def without_long_boxes(problems: list[Config]) -> list[Config]:
    """A pair or a start for each variable always differs between dimensions, which says nothing."""
    boxes: dict[tuple[str, int], set[str]] = defaultdict(set)
    for problem in problems:
        boxes[problem["name"], problem["dim"]].add(
            str([problem.get(key) for key in (*BOXES, "x0")])
        )
    varied = {name for (name, _), seen in boxes.items() if len(seen) > 1}
    return [
        p
        | {key: True for key in BOXES if p["name"] not in varied and np.ndim(p.get(key) or 0) == 2}
        | ({"x0": True} if "x0" in p and p["name"] not in varied else {})
        for p in problems
    ]


def _family(problem: Config) -> Config:
    """Leave out what follows from the dimension, and name the transforms and a set's member."""
    apart = ("dim", "rotate", "shift")
    family = {key: v for key, v in flat(problem).items() if key not in apart}
    words = [word for key, word in TRANSFORMS.items() if problem.get(key)]
    words += ["noisy"] * ("noise" in problem)
    if problem.get("noise") == problem.get("gradient_noise"):
        family.pop("gradient_noise", None)
    family["name"] = problem_name(problem) + (f" ({', '.join(words)})" if words else "")
    return family


def labels(configs: list[Config], always: Sequence[str] = ()) -> list[str]:
    """Return each config's name, with the keys in which configs of that name differ."""
    spellings: dict[tuple[str, str], set[str]] = defaultdict(set)
    keys = list(dict.fromkeys(key for config in configs for key in config))
    for config in configs:
        for key in keys:
            spellings[config["name"], key].add(json.dumps(config.get(key, ...), default=str))

    folder = _shared_folder(configs)
    found = []
    owners: dict[str, list[Config]] = defaultdict(list)
    for config in configs:
        shown = [k for k in config if k in always or len(spellings[config["name"], k]) > 1]
        label = " ".join([config["name"], *(f"{k}={_short(config[k], folder)}" for k in shown)])
        # A shortened value, or a name that looks like a label, can still make two alike.
        if config not in owners[label]:
            owners[label].append(config)
        rank = owners[label].index(config)
        found.append(f"{label} #{rank + 1}" if rank else label)
    return found


def _shared_folder(configs: list[Config]) -> str:
    """Return the folder of all files of Algorithm 1's parts, which a label need not show."""
    parts = (config.get(key) for config in configs for key in ("sampler", "linesearch", "scaling"))
    folders = [os.path.dirname(part) for part in parts if part and os.path.isabs(part)]
    return os.path.join(os.path.commonpath(folders), "") if folders else ""


def _short(value: Any, folder: str) -> str:
    text = f"{value:.6g}" if isinstance(value, float) else as_text(value)
    text = text.removeprefix(folder) if ":" in text else text
    return text if len(text) <= LONGEST_VALUE else "..." + text[-LONGEST_VALUE:]
