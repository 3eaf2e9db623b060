"""Everything that `nlqn report` writes for some runs."""

from collections.abc import Sequence

import pandas as pd

from figures.output import tables
from figures.output.section import Files, Picture, Section, Table
from figures.paper.section import paper
from figures.plots import problem as plots
from figures.report.comparison import comparison
from figures.report.page import page
from figures.report.pooled import MOST_DRAWN, pooled
from figures.statistics import left_out, ranking, summary


def standard_sections(runs: pd.DataFrame, experiments: dict[str, pd.DataFrame]) -> list[Section]:
    """`runs` are labelled, unless there are none."""
    sections = [paper(experiments), comparison(experiments)]
    return sections if runs.empty else [*sections, pooled(runs), _all_runs(runs)]


def report_files(
    sections: list[Section],
    runs: pd.DataFrame,
    studies: list[pd.DataFrame],
    notes: list[str],
    formats: Sequence[str] = ("png", "pdf"),
) -> Files:
    if not runs.empty:
        yield "tables/runs.csv", tables.csv(summary.each_run(runs), float_format=None).encode()
    if rows := [row for section in sections for row in section.left_out]:
        sections = [*sections, Section(tables=[left_out.table(rows)])]
    for section in sections:
        yield from section.files(formats)
    yield "report.html", page(sections, runs, [s.attrs["config"] for s in studies], notes).encode()


def _pictures(runs: pd.DataFrame) -> list[Picture]:
    """Too many problems are drawn by group, or else only pooled."""
    if runs["task"].nunique() > MOST_DRAWN:
        runs = runs[~runs["is_grouped"]]
    tasks = runs.groupby("task", sort=False)
    return [plots.task_picture(group) for _, group in tasks] if len(tasks) <= MOST_DRAWN else []


def _all_runs(runs: pd.DataFrame) -> Section:
    caption = "Success rate, ERT and final gap, with 95% intervals."
    overall, tests = summary.summary_table("summary", caption, runs), ranking.rank_tests(runs)
    rule = (
        "The best solver has the lowest ERT or, where none solves or the minimum is unknown, the "
        f"lowest median gap. Significance is p < {ranking.SIGNIFICANCE}, Holm-adjusted within the "
        f"problem. Where the best beats no other, there is {ranking.NO_WINNER}, and the row has "
        "its figures. The seeds needed would probably tell it from all others, if the differences "
        "are as large as they now seem."
    )
    if not runs["minimum_known"].all():
        rule += " Where the minimum is unknown, gaps are to the best value found."
    if runs["task"].nunique() > MOST_DRAWN:
        rule += f" To draw problems one by one, select up to {MOST_DRAWN}, as with problem=NAME."
    fastest = tables.Best(["problem", "target"], ["ert"])
    lowest = tables.Best(["problem", "evals"], ["median_gap"])
    return Section(
        headline=f"The best solver on each problem, from {len(runs):,} runs.",
        verdicts=Table("verdicts", rule, ranking.verdicts(overall.data, tests)),
        pictures=_pictures(runs),
        tables=[
            overall,
            Table("ert_targets", "ERT at several gaps.", summary.ert_by_target(runs), best=fastest),
            Table(
                "fixed_budget", "Gaps at fixed budgets.", summary.fixed_budget(runs), best=lowest
            ),
            Table("rank_tests", "Mann-Whitney tests, Holm-adjusted within each problem.", tests),
            Table("ecdf", "Runtime ECDFs over 51 targets from 100 to 1e-8.", summary.ecdf(runs)),
        ],
    )
