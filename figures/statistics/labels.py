"""The columns that the statistics group runs by, and measure them against."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from figures.output.presentation import shown_name
from figures.statistics.keys import Key, keys, ranks, sortable
from figures.statistics.measures import times_to
from figures.statistics.settings import PARTS, Config, flat, per_dimension, with_own_name

TRANSFORMS = {"rotate": "rotated", "shift": "shifted", "bounds": "bounded", "units": "odd units"}
BOXES = ("box", "bounds")
# They change where a run starts and ends, and not the function's minimum.
BESIDE_THE_FUNCTION = ("sigma0", "box", "x0", "gap", "cost", "units", "noise", "gradient_noise")
# They say which code runs. A number, in contrast, may be chosen to suit each problem.
CODE = ("name", "method", "file", "fun", "without", *PARTS)


def labelled(runs: pd.DataFrame, gap: float | None = None) -> pd.DataFrame:
    """Add the columns, and sort by the keys among them.

    Beside those of `keyed`, `minimum` is the known minimum or else the function's best value.
    `tolerance` is `gap` or else the problem's, at which runs stop. `solved_at` is the evaluations
    to that, or inf for a run that has not reached it or has not finished.
    """
    table = keyed(dict(zip(runs["setting_id"], runs["config"], strict=True)))
    problems = [config["problem"] for config in table["config"]]
    table["is_grouped"] = ["group" in problem for problem in problems]
    table["group"] = [shown_name(problem.get("group", problem["name"])) for problem in problems]
    table["stops_at"] = [problem["gap"] for problem in problems]
    table["tolerance"] = gap or table["stops_at"]
    table["function"] = [
        sortable({key: v for key, v in problem.items() if key not in BESIDE_THE_FUNCTION})
        for problem in problems
    ]
    table["minimum"] = np.array([problem["minimum"] for problem in problems], dtype=float)
    # A fit's is its truth's sum of squares, and fitting the noise can go lower.
    table["may_go_lower"] = [each.get("function") in ("fit", "plain") for each in problems]
    table["is_noisy"] = ["noise" in problem for problem in problems]
    table["minimum_known"] = table["minimum"].notna()

    runs = runs.drop(columns="config").merge(table, on="setting_id")
    # A solver may leave the last few evaluations unused, where a batch no longer fits.
    runs["spent"] = runs["evals"].where(runs["stop"] != "budget", runs["budget"])
    best = runs.groupby("function", sort=False)["best_f"].transform("min")
    runs["minimum"] = runs["minimum"].fillna(best.where(np.isfinite(best), 0.0))
    times = times_to(runs, (runs["minimum"] + runs["tolerance"]).to_numpy()[:, None])[:, 0]
    runs["solved_at"] = np.where(runs["finished"], times, np.inf)
    runs["solved"] = np.isfinite(runs["solved_at"])
    return ordered(variants_last(runs), "task", "curve")


def keyed(configs: dict[str, Config]) -> pd.DataFrame:
    """Return a row for each setting, with its keys.

    `family` is the problem in any dimension, `task` the problem in one, and `curve` the solver
    with its budget on that family.
    """
    table = pd.DataFrame({"setting_id": [*configs], "config": map(with_own_name, configs.values())})
    problems = [config["problem"] for config in configs.values()]
    families = [_family(problem) for problem in without_long_boxes(problems)]
    table["family"] = keys(families, titles=list(map(problem_title, problems)))
    table["task"] = [_task(*pair) for pair in zip(table["family"], problems, strict=True)]
    table["budget"] = [config["budget"] for config in configs.values()]
    table["curve"] = pd.concat(_curves(part) for _, part in table.groupby("family", sort=False))
    return table


def variants_last(rows: pd.DataFrame) -> pd.DataFrame:
    """Put the solvers with a user's parts after the others, in the order of their names."""
    solvers = (config["solver"] for config in rows["config"])
    names = [solver["name"] if solver.keys() & PARTS else "" for solver in solvers]
    return rows.iloc[np.argsort(names, kind="stable")]


def ordered(rows: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """Sort by these columns of keys."""
    order = [rows[name].map(ranks(rows[name])) for name in reversed(columns)]
    return rows.iloc[np.lexsort(order)].reset_index(drop=True)


def across_problems(runs: pd.DataFrame, with_budget: bool = False) -> pd.DataFrame:
    """Give labelled runs a `curve` that holds across problems.

    It has the settings in which solvers of one name differ on some task, and so not those that
    merely follow the problem. On request it has the budget, if budgets differ on every task.
    """
    table = runs.drop_duplicates("setting_id")
    solvers = [flat(config["solver"]) for config in table["config"]]
    firsts: dict[tuple[Key, str], Config] = {}
    varied: dict[str, set[str]] = defaultdict(lambda: set(CODE))
    for task, solver in zip(table["task"], solvers, strict=True):
        first = firsts.setdefault((task, solver["name"]), solver)
        varied[solver["name"]] |= {name for _, name, _ in {*sortable(first)} ^ {*sortable(solver)}}
    solvers = [{k: v for k, v in s.items() if k in varied[s["name"]]} for s in solvers]
    curves = _solver_keys(solvers, table, with_budget and _budgets_differ(table).all())
    return runs.assign(curve=runs["setting_id"].map(curves.set_axis(table["setting_id"])))


def problem_name(problem: Config) -> str:
    """Return the name, with the member where it is a set's."""
    name = problem["name"] + (f" f{problem['number']:02}" if "number" in problem else "")
    is_named = problem.get("which", problem["name"]) == problem["name"]
    return name if is_named else f"{name} {problem['which']}"


def problem_title(problem: Config) -> str:
    return shown_name(problem_name(problem)) + transforms(problem)


def transforms(problem: Config) -> str:
    """Return the words that follow the problem's name."""
    words = [word for key, word in TRANSFORMS.items() if problem.get(key)]
    words += ["noisy"] * ("noise" in problem)
    return f" ({', '.join(words)})" if words else ""


def without_long_boxes(problems: list[Config]) -> list[Config]:
    """A pair or a start for each variable always differs between dimensions, which says nothing."""
    boxes: dict[tuple[str, int], set[str]] = defaultdict(set)
    for problem in problems:
        boxes[problem["name"], problem["dim"]].add(str([*map(problem.get, (*BOXES, "x0"))]))
    varied = {name for (name, _), seen in boxes.items() if len(seen) > 1}
    return [
        p
        | {key: True for key in BOXES if p["name"] not in varied and np.ndim(p.get(key) or 0) == 2}
        | ({"x0": True} if "x0" in p and p["name"] not in varied else {})
        for p in problems
    ]


def _family(problem: Config) -> Config:
    is_implied = problem.get("noise") == problem.get("gradient_noise")
    apart = ("dim", *["gradient_noise"] * is_implied)
    return {key: value for key, value in flat(problem).items() if key not in apart}


def _task(family: Key, problem: Config) -> Key:
    details = f"{family.details}, n={problem['dim']}"
    return replace(family, value=(family.value, problem["dim"]), details=details)


def _curves(family: pd.DataFrame) -> pd.Series:
    solvers = [flat(config["solver"]) for config in family["config"]]
    curves = _solver_keys(solvers, family, _budgets_differ(family).any())
    return curves.map(lambda key: replace(key, value=(key.value, family["family"].iloc[0].value)))


def _budgets_differ(settings: pd.DataFrame) -> pd.Series:
    return settings.groupby("task", sort=False)["budget"].nunique() > 1


def _solver_keys(solvers: list[Config], settings: pd.DataFrame, with_budget: bool) -> pd.Series:
    if with_budget:
        solvers = [s | {"budget": b} for s, b in zip(solvers, settings["budget"], strict=True)]
    dims = [config["problem"]["dim"] for config in settings["config"]]
    return pd.Series(keys(per_dimension(solvers, dims), ["budget"]), settings.index)
