"""The numbers that a folder's runs have swept, found from their settings alone.

A *line* is two or more settings that differ in one number and in nothing else. A *cell* is one of
them. So a sweep is seen whether one command has made it, a shell loop or several machines.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from figures.statistics import ranking, summary
from figures.statistics.labels import labels, problem_name, solver_labels, without_long_boxes
from figures.statistics.settings import Config, flat, is_number, per_dimension, ranks, resolved

DIM = "problem.dim"
# They name the problem, or follow from other keys.
NO_SETTINGS = ("problem.number", "problem.minimum", "problem.name", "solver.name")


@dataclass(frozen=True)
class Sweep:
    problem: str
    key: str
    # A row for each cell: its line, its `value` as a number and as `text`, its other settings as
    # `context`, and the columns of a summary.
    cells: pd.DataFrame
    runs: pd.DataFrame  # With the line as their task, and the text as their curve.

    @property
    def has_best(self) -> bool:
        """A solver's setting can be chosen well. A problem's only changes the question."""
        return self.key.startswith("solver.") or self.key == "problem.sigma0"


def short(key: str) -> str:
    return "n" if key == DIM else key.removeprefix("solver.").removeprefix("problem.")


def find(runs: pd.DataFrame) -> list[Sweep]:
    """`runs` are labelled."""
    settings = runs.groupby(["task", "curve"], sort=False).agg(
        config=("config", "first"), family=("family", "first"), runs=("seed", "size")
    )
    settings = settings.reset_index()
    settings["name"] = [problem_name(config["problem"]) for config in settings["config"]]
    return [
        _measured(str(name), key, cells, runs)
        for name, own in settings.groupby("name", sort=False)
        for key, cells in _cells_by_key(own)
    ]


def pooled(sweeps: list[Sweep], runs: pd.DataFrame) -> Sweep:
    """Join sweeps of one key over the problems that have run the same values and seeds."""
    key = sweeps[0].key
    cells = pd.concat([sweep.cells.assign(name=sweep.problem) for sweep in sweeps])
    values = cells.groupby(["name", "line"])["text"].transform(" ".join)
    cells = cells[(values == values.mode()[0]).to_numpy()]
    solvers = runs.assign(label=solver_labels(runs)).groupby(["task", "curve"])["label"].first()
    own_key = re.compile(rf" {re.escape(short(key))}=\S+")
    lines = [
        own_key.sub("", solvers[pair]) for pair in zip(cells["task"], cells["curve"], strict=True)
    ]
    cells = cells[["task", "curve", "name_of_solver", "text", "name"]].assign(
        line=lines, value=cells["text"].map(number_of), context=[{}] * len(cells)
    )
    shared = pd.concat([_on_shared_seeds(sweep.runs) for sweep in sweeps])["run_id"]
    title = f"{cells.pop('name').nunique()} problems"
    return _measured(title, key, cells, runs[runs["run_id"].isin(shared)])


def _on_shared_seeds(runs: pd.DataFrame) -> pd.DataFrame:
    """Keep the seeds that all cells of a line have, or all seeds if they share none."""
    cells = runs.groupby("task")["curve"].transform("nunique")
    is_shared = runs.groupby(["task", "seed"])["curve"].transform("nunique") == cells
    return runs[is_shared | ~is_shared.groupby(runs["task"]).transform("any")]


def number_of(text: str) -> float:
    return float(text.removesuffix("n"))


def planes(sweep: Sweep, other: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the titles and cells of lines that differ in `other` alone, with its text as `row`."""
    cells = sweep.cells[[_is_swept(context.get(other)) for context in sweep.cells["context"]]]
    if cells.empty:
        return
    cells = cells.assign(row=[_text(context[other]) for context in cells["context"]])
    dropped = {other}
    budgets = pd.Series([str(context.get("budget")) for context in cells["context"]], cells.index)
    if other == DIM and (budgets.groupby(cells["row"]).nunique() == 1).all():
        dropped.add("budget")  # It goes with the dimension.
    rests = [{k: v for k, v in context.items() if k not in dropped} for context in cells["context"]]
    cells = cells.assign(rest=rests, plane=[*map(_identity, rests)])
    found = [
        part
        for _, part in cells.groupby(["plane", cells["text"].str.endswith("n")], sort=False)
        if part["row"].nunique() > 1
    ]
    yield from zip(_line_labels([part["rest"].iloc[0] for part in found]), found, strict=True)


def best_values(sweep: Sweep) -> pd.DataFrame:
    """Each line's best cell, and the values that the rank tests cannot tell from it."""
    table = sweep.cells.assign(problem=sweep.cells["line"], solver=sweep.cells["text"])
    best = ranking.leaders(table, ranking.rank_tests(sweep.runs))
    # In a pooled sweep, a seed gives a run on each problem.
    runs_a_seed = sweep.runs.groupby(["task", "curve", "seed"]).size().groupby("task").max()
    return best.assign(seeds_needed=np.ceil(best["seeds_needed"] / best["line"].map(runs_a_seed)))


def _cells_by_key(settings: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each swept key of one problem, with the dimension last."""
    configs = list(settings["config"])
    problems = without_long_boxes([config["problem"] for config in configs])
    numbers = [resolved(c | {"problem": p}) for c, p in zip(configs, problems, strict=True)]
    named = [
        {"name": each["solver.name"]} | {k: v for k, v in each.items() if k not in NO_SETTINGS}
        for each in numbers
    ]
    dims = [each[DIM] for each in numbers]
    spelled = [s | {DIM: dim} for s, dim in zip(per_dimension(named, dims), dims, strict=True)]
    contexts = list(map(_context, spelled, configs))
    settings = settings.assign(name_of_solver=[each["name"] for each in named])
    keys = dict.fromkeys(key for each in named for key in each if is_number(each[key]))
    for key in sorted(keys, key=lambda key: (key == DIM, not key.startswith("solver."))):
        if len({str(each.get(key)) for each in numbers}) < 2:
            continue
        cells = settings.assign(
            value=[each.get(key) for each in numbers],
            text=[_text(each.get(key)) for each in spelled],
            context=[{k: v for k, v in each.items() if k != key} for each in contexts],
        )[[is_number(each.get(key)) for each in numbers]]
        if key == DIM:  # Labels already look past what follows the dimension.
            cells["line"] = cells["curve"] + [
                family.removeprefix(name) for family, name in cells[["family", "name"]].to_numpy()
            ]
        else:
            cells["line"] = cells["context"].map(_identity)
        cells = cells.sort_values("runs", ascending=False, kind="stable")
        cells = cells.drop_duplicates(["line", "value"]).sort_index()
        cells = cells[cells.duplicated("line", keep=False)]
        if len(cells):
            cells["line"] = (
                _without_shared(cells["line"])
                if key == DIM
                else _line_labels(list(cells["context"]))
            )
            yield (
                key,
                cells[["task", "curve", "name_of_solver", "line", "value", "text", "context"]],
            )


def _context(spelled: Config, config: Config) -> Config:
    """Leave a default that follows another key as it was given."""
    context = spelled | {key: None for key, value in flat(config).items() if value is None}
    if context["problem.gradient_noise"] == context["problem.noise"]:
        context["problem.gradient_noise"] = None
    return {key: value for key, value in context.items() if key not in NO_SETTINGS}


def _measured(problem: str, key: str, cells: pd.DataFrame, runs: pd.DataFrame) -> Sweep:
    order = cells["line"].map(ranks(cells["line"]))
    cells = cells.assign(order=order, value=cells["value"].astype(float))
    cells = cells.sort_values(["order", "value"]).drop(columns="order")
    own = cells[["task", "curve", "line", "text"]].merge(runs)
    own = own.assign(task=own["line"], curve=own["text"])
    table = summary.summary(own).rename(columns={"problem": "line", "solver": "text"})
    return Sweep(problem, key, cells.drop_duplicates(["line", "text"]).merge(table), own)


def _line_labels(contexts: list[Config]) -> list[str]:
    """Name the solver, and the settings in which the lines differ."""
    spellings = defaultdict(set)
    shared = {key for context in contexts for key in context if not key.startswith("solver.")}
    for context in contexts:
        for key in shared - {"name"}:
            spellings[key].add(str(context.get(key)))
    # A solver and a problem may have a key of one name, such as `file`.
    names = {key: short(key) for context in contexts for key in context}
    names |= {key: key for key in shared if f"solver.{names[key]}" in names}
    always = [names[key] for key, seen in spellings.items() if len(seen) > 1]
    return labels([{names[k]: v for k, v in context.items()} for context in contexts], always)


def _without_shared(lines: pd.Series) -> list[str]:
    """Drop the settings that only tell these lines from other runs in the folder."""
    words = [line.split(" ") for line in lines]
    shared = {word for word in set(words[0]).intersection(*words) if "=" in word}
    return [" ".join(own[:1] + [word for word in own[1:] if word not in shared]) for own in words]


def _identity(context: Config) -> str:
    return json.dumps(context, sort_keys=True)


def _is_swept(value: object) -> bool:
    return is_number(value) or bool(re.fullmatch(r"[\d.e+-]+n", str(value)))


def _text(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)
