"""Everything that `nlqn report` writes for some runs."""

from collections.abc import Sequence

import pandas as pd

from figures.output import tables
from figures.output.section import Files, Picture, Section, Table
from figures.paper.section import paper
from figures.plots import pooled as pooled_plots
from figures.plots import problem as plots
from figures.report.comparison import comparison
from figures.report.page import page
from figures.statistics import pooled, ranking, summary

MOST_DRAWN = 16  # Problems. Nobody looks at more, one by one.


def report_files(
    runs: pd.DataFrame,
    experiments: dict[str, pd.DataFrame],
    notes: list[str],
    *first: Section,
    formats: Sequence[str] = ("png", "pdf"),
) -> Files:
    """`runs` are labelled, unless there are none. The report begins with the sections `first`."""
    sections = [*first, paper(experiments), comparison(experiments)]
    if not runs.empty:
        sections += [_pooled(runs), _all_runs(runs)]
        yield "tables/runs.csv", tables.csv(summary.each_run(runs), float_format=None).encode()
    for section in sections:
        yield from section.files(formats)
    studies = {name: f.attrs["config"] for name, f in experiments.items() if "config" in f.attrs}
    yield "report.html", page(sections, runs, studies, notes).encode()


def _pooled(runs: pd.DataFrame) -> Section:
    section = Section()
    if runs["task"].nunique() > 1:
        profile = pooled_plots.profile_picture(runs)
        section.pictures += [pooled_plots.ecdf_picture(runs), profile]
        section.tables += [
            Table("pooled_ecdf", "The ECDFs pooled by dimension.", pooled.ecdf_by_dimension(runs)),
            Table("performance_profile", "The performance profile.", profile.data),
        ]
    timed = runs[~runs["is_noisy"]]
    if timed["curve"].nunique() > 1 or timed["task"].nunique() > 1:
        section.pictures.append(profile := pooled_plots.data_picture(timed))
        section.tables.append(Table("data_profile", "The data profiles.", profile.data))
    return section


def _pictures(runs: pd.DataFrame) -> list[Picture]:
    """Too many problems are drawn by group, or else only pooled."""
    pictures = []
    if runs["task"].nunique() > MOST_DRAWN and runs["is_grouped"].any():
        pictures.append(pooled_plots.group_picture(runs[runs["is_grouped"]]))
        runs = runs[~runs["is_grouped"]]
    if runs["task"].nunique() <= MOST_DRAWN:
        pictures += [plots.task_picture(group) for _, group in runs.groupby("task", sort=False)]
    return pictures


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
    return Section(
        headline=f"The best solver on each problem, from {len(runs):,} runs.",
        verdicts=Table("verdicts", rule, ranking.verdicts(overall.data, tests)),
        pictures=_pictures(runs),
        tables=[
            overall,
            Table("ert_targets", "ERT at several gaps.", summary.ert_by_target(runs)),
            Table("fixed_budget", "Gaps at fixed budgets.", summary.fixed_budget(runs)),
            Table("rank_tests", "Mann-Whitney tests, Holm-adjusted within each problem.", tests),
            Table(
                "ecdf", "Runtime ECDFs over the 51 targets from 100 to 1e-8.", summary.ecdf(runs)
            ),
        ],
    )
