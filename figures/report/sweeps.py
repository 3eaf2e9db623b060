"""The report's section on what was swept."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import pandas as pd

from figures.output.presentation import shown_name
from figures.output.section import Picture, Section, Table
from figures.output.tables import number
from figures.plots import sweep as plots
from figures.statistics import ranking, summary, sweeps
from figures.statistics.sweeps import DIM, Sweep

MOST_PROBLEMS, MOST_PICTURES = 6, 20
RULE = (
    "The best value has the lowest ERT or, where none solves or the minimum is unknown, the lowest "
    "median gap. Beside it stand the values that the rank tests cannot tell from it, and about how "
    "many seeds would."
)


def swept(runs: pd.DataFrame) -> Section:
    """`runs` are labelled."""
    if not (found := sweeps.find(runs)):
        return Section()
    by_key = defaultdict(list)
    for sweep in found:
        # A set of many problems must not draw a user's own into its pool.
        by_key[sweep.key, sweep.runs["is_grouped"].all()].append(sweep)
    drawn, dropped = [], [row for sweep in found for row in sweep.left_out]
    for same in by_key.values():
        if len(same) > MOST_PROBLEMS:
            same = [sweeps.pooled(same, runs)]
            dropped += same[0].left_out
        drawn += same
    cells = pd.concat([_named(sweep, sweep.cells) for sweep in found], ignore_index=True)
    numbers = cells[["problem", "solver", "key", "value", "runs", "solved", *plots.COLUMNS]]
    text = _with_setting(summary.brief(cells, intervals=True), cells, "setting")
    text.insert(2, "key", cells["key"].map(sweeps.short))
    caption, within = "Each value of each swept number, with 95% intervals.", list(text)[:3]
    section = Section(
        pictures=list(islice(_pictures(drawn), MOST_PICTURES)),
        tables=[Table("sweep", caption, numbers, text, replace(summary.BEST, within=within))],
        left_out=dropped,
    )
    if best := [_named(sweep, sweeps.best_values(sweep)) for sweep in drawn if sweep.has_best]:
        section.headline = "The best value of each swept setting."
        section.verdicts = _best_table(pd.concat(best, ignore_index=True))
    return section


def _pictures(drawn: list[Sweep]) -> Iterator[Picture]:
    for index, sweep in enumerate(drawn):
        yield plots.line_picture(sweep)
        later = [other.key for other in drawn[index + 1 :] if other.problem == sweep.problem]
        for key in dict.fromkeys([*later, DIM]):
            if planes := list(sweeps.planes(sweep, key)):
                yield plots.heat_picture(sweep, key, planes)


def _named(sweep: Sweep, cells: pd.DataFrame) -> pd.DataFrame:
    return cells.assign(problem=shown_name(sweep.problem), solver=cells["line"], key=sweep.key)


def _with_setting(shown: pd.DataFrame, cells: pd.DataFrame, column: str) -> pd.DataFrame:
    settings = [
        f"{sweeps.short(key)}={level}" + f" ({number(value)})" * (level.value != value)
        for key, level, value in cells[["key", "level", "value"]].to_numpy()
    ]
    shown.insert(2, column, settings)
    return shown


def _best_table(best: pd.DataFrame) -> Table:
    best["not clearly worse"] = [", ".join(map(str, levels)) for levels in best["unbeaten"]]
    text = _with_setting(summary.brief(best), best, "best")
    text["not clearly worse"] = best["not clearly worse"]
    text["seeds needed"] = best["seeds_needed"].map(ranking.seeds_text)
    columns = ["problem", "solver", "key", "value", "runs", "solved", *plots.COLUMNS]
    return Table("sweep_best", RULE, best[[*columns, "not clearly worse", "seeds_needed"]], text)
