"""The numbers that a folder's runs have swept, found from their settings alone.

A *line* is two or more settings that differ in one number and in nothing else. A *cell* is one of
them. So a sweep is seen whether one command has made it, a shell loop or several machines.
"""

import statistics
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from figures.statistics import labels, ranking, summary
from figures.statistics.keys import Key, keys, sortable
from figures.statistics.left_out import left_out
from figures.statistics.settings import Config, Number, flat, per_dimension, resolved, without

DIM = "problem.dim"
# They name the problem, or follow from other keys.
NO_SETTINGS = ("problem.number", "problem.minimum", "problem.name", "solver.name")


@dataclass(frozen=True)
class Sweep:
    problem: str
    key: str
    # A row for each cell: its `line`, its `value`, that value as a `level` such as 2n, its other
    # settings as `context`, and the columns of a summary.
    cells: pd.DataFrame
    runs: pd.DataFrame  # With the line as their task, and the level as their curve.
    left_out: list[tuple]

    @property
    def has_best(self) -> bool:
        """A solver's setting can be chosen well. A problem's only changes the question."""
        return self.key.startswith("solver.") or self.key == "problem.sigma0"


def short(key: str) -> str:
    return "n" if key == DIM else key.removeprefix("solver.").removeprefix("problem.")


def find(runs: pd.DataFrame) -> list[Sweep]:
    """`runs` are labelled."""
    groups = runs.groupby(["task", "curve"], sort=False)
    settings = groups[["config", "family"]].first().assign(runs=groups.size()).reset_index()
    found = []
    for problem, key, cells in swept_keys(settings):
        sweep = _measured(problem, key, cells.drop_duplicates(["line", "value"]), runs)
        every, reason = cells[["task", "curve"]].merge(runs), "another setting has that value"
        found.append(replace(sweep, left_out=left_out("sweep", every, sweep.runs, reason)))
    return found


def swept_keys(settings: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Yield each problem's name with each key that was swept on it, and the cells of that sweep."""
    names = [labels.problem_name(config["problem"]) for config in settings["config"]]
    for name, own in settings.assign(name=names).groupby("name", sort=False):
        for key, cells in _cells_by_key(own):
            yield str(name), key, cells


def contexts_of(configs: list[Config]) -> tuple[list[Config], list[Config]]:
    """Return each config's settings twice, with counts such as 2n where they follow the dimension.

    In the first, a default stands as its number. In the second, it stands as it was given.
    """
    problems = labels.without_long_boxes([config["problem"] for config in configs])
    numbers = [resolved(c | {"problem": p}) for c, p in zip(configs, problems, strict=True)]
    named = [{"name": each["solver.name"]} | without(each, *NO_SETTINGS) for each in numbers]
    dims = [each[DIM] for each in numbers]
    spelled = [s | {DIM: dim} for s, dim in zip(per_dimension(named, dims), dims, strict=True)]
    return spelled, list(map(_context, spelled, configs))


def short_names(contexts: list[Config]) -> dict[str, str]:
    """Return the keys as labels show them. A solver and a problem may both have a `file`."""
    names = {key: short(key) for context in contexts for key in context}
    return {
        key: key if f"solver.{name}" in names.keys() - {key} else name
        for key, name in names.items()
    }


def pooled(sweeps: list[Sweep], runs: pd.DataFrame) -> Sweep:
    """Join sweeps of one key over the problems that have run the same values and seeds."""
    key = sweeps[0].key
    cells = pd.concat([sweep.cells.assign(name=sweep.problem) for sweep in sweeps])
    lines = [part for _, part in cells.groupby(["name", "line"], sort=False)]
    commonest = statistics.mode(tuple(part["level"]) for part in lines)
    cells = pd.concat(part for part in lines if tuple(part["level"]) == commonest)
    solvers = labels.across_problems(runs)["curve"].groupby([runs["task"], runs["curve"]]).first()
    others = [without(solvers[c.task, c.curve].settings, short(key)) for c in cells.itertuples()]
    title = f"{cells['name'].nunique()} problems"
    cells = cells[["task", "curve", "level"]].assign(line=keys(others), context=[{}] * len(cells))
    cells["value"] = [level.value for level in cells["level"]]
    shared = pd.concat([_on_shared_seeds(sweep.runs) for sweep in sweeps])["run_id"]
    pool = _measured(title, key, cells, runs[runs["run_id"].isin(shared)])
    every = runs[runs["run_id"].isin(pd.concat(sweep.runs for sweep in sweeps)["run_id"])]
    reason = "the problems in a pool must have run the same values and seeds"
    return replace(pool, left_out=left_out(f"the sweep of {key}", every, pool.runs, reason))


def _on_shared_seeds(runs: pd.DataFrame) -> pd.DataFrame:
    """Keep the seeds that all cells of a line have, or all seeds if they share none."""
    cells = runs.groupby("task")["curve"].transform("nunique")
    is_shared = runs.groupby(["task", "seed"])["curve"].transform("nunique") == cells
    return runs[is_shared | ~is_shared.groupby(runs["task"]).transform("any")]


def planes(sweep: Sweep, other: str) -> Iterator[tuple[Key, pd.DataFrame]]:
    """Yield the keys and cells of lines that differ in `other` alone, with its level as `row`."""
    rows = [Number.of(context.get(other)) for context in sweep.cells["context"]]
    cells = sweep.cells.assign(row=rows).dropna(subset="row")
    budgets = pd.Series([context.get("budget") for context in cells["context"]], cells.index)
    goes_along = other == DIM and (budgets.groupby(cells["row"]).nunique() == 1).all()
    rests = [without(each, other, *["budget"] * bool(goes_along)) for each in cells["context"]]
    kinds = [level.is_per_dimension for level in cells["level"]]
    cells = cells.assign(rest=rests, plane=[*map(sortable, rests)], kind=kinds)
    groups = cells.groupby(["plane", "kind"], sort=False)
    found = [part for _, part in groups if part["row"].nunique() > 1]
    yield from zip(_line_keys([part["rest"].iloc[0] for part in found]), found, strict=True)


def best_values(sweep: Sweep) -> pd.DataFrame:
    """Each line's best cell, and the values that the rank tests cannot tell from it."""
    table = sweep.cells.assign(problem=sweep.cells["line"], solver=sweep.cells["level"])
    best = ranking.leaders(table, ranking.rank_tests(sweep.runs))
    # In a pooled sweep, a seed gives a run on each problem.
    runs_a_seed = sweep.runs.groupby(["task", "curve", "seed"]).size().groupby("task").max()
    return best.assign(seeds_needed=np.ceil(best["seeds_needed"] / best["line"].map(runs_a_seed)))


def _cells_by_key(settings: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each swept key of one problem, with the dimension last."""
    spelled, contexts = contexts_of(list(settings["config"]))
    numbers = list(map(resolved, settings["config"]))
    names = dict.fromkeys(key for each in spelled for key in each if Number.of(each[key]))
    for key in sorted(names, key=lambda key: (key == DIM, not key.startswith("solver."))):
        if len({str(each.get(key)) for each in numbers}) < 2:
            continue
        cells = settings.assign(
            value=[each.get(key) for each in numbers],
            level=[Number.of(each.get(key)) for each in spelled],
            context=[without(each, key) for each in contexts],
        ).dropna(subset="level")
        # A curve already looks past what follows the dimension.
        cells["line"] = cells["curve"] if key == DIM else cells["context"].map(sortable)
        cells = cells.sort_values("runs", ascending=False, kind="stable")
        values = cells.groupby("line", sort=False)["value"].transform("nunique")
        if len(cells := cells[values > 1]):
            lines = _over_dimensions(cells) if key == DIM else _line_keys(list(cells["context"]))
            yield key, cells[["task", "curve", "value", "level", "context"]].assign(line=lines)


def _over_dimensions(cells: pd.DataFrame) -> list[Key]:
    """Return each cell's curve, with a label that tells it from the others here alone."""
    solvers = keys([{"name": curve.settings["name"]} | curve.shown for curve in cells["curve"]])
    problems = keys(
        [{"name": ""} | family.shown for family in cells["family"]],
        titles=[labels.transforms(config["problem"]) for config in cells["config"]],
    )
    return [
        replace(curve, shown=solver.shown | problem.shown, details=f"{solver.details}{problem}")
        for curve, solver, problem in zip(cells["curve"], solvers, problems, strict=True)
    ]


def _context(spelled: Config, config: Config) -> Config:
    """Leave a default that follows another key as it was given."""
    context = spelled | {key: None for key, value in flat(config).items() if value is None}
    if context["problem.gradient_noise"] == context["problem.noise"]:
        context["problem.gradient_noise"] = None
    return without(context, *NO_SETTINGS)


def _measured(problem: str, key: str, cells: pd.DataFrame, runs: pd.DataFrame) -> Sweep:
    cells = cells.astype({"value": float}).sort_index().sort_values("value", kind="stable")
    cells = labels.ordered(cells, "line")
    own = cells[["task", "curve", "line", "level"]].merge(runs)
    own = own.assign(task=own["line"], curve=own["level"])
    table = summary.summary(own).rename(columns={"problem": "line", "solver": "level"})
    return Sweep(problem, key, cells.drop_duplicates(["line", "level"]).merge(table), own, [])


def _line_keys(contexts: list[Config]) -> list[Key]:
    """Their labels name the solver, and the settings in which the lines differ."""
    spellings = defaultdict(set)
    shared = {key for context in contexts for key in context if not key.startswith("solver.")}
    for context in contexts:
        for key in shared - {"name"}:
            spellings[key].add(str(context.get(key)))
    names = short_names(contexts)
    always = [names[key] for key, seen in spellings.items() if len(seen) > 1]
    return keys([{names[k]: v for k, v in context.items()} for context in contexts], always)
