"""The report's section that pools problems."""

import pandas as pd

from figures.output.section import Section, Table
from figures.plots import pooled as plots
from figures.statistics.labels import across_problems
from figures.statistics.left_out import left_out
from figures.statistics.pooled import COMPARABLE, comparable, ecdf_by_dimension

MOST_DRAWN = 16  # Problems. Nobody looks at more, one by one.


def pooled(runs: pd.DataFrame) -> Section:
    """`runs` are labelled."""
    runs, section = across_problems(runs, with_budget=True), Section()

    def kept(name: str, rows: pd.DataFrame, panel: str | None = None) -> pd.DataFrame:
        panels = [part for _, part in rows.groupby(panel)] if panel else [rows]
        drawn = pd.concat(map(comparable, panels))
        section.left_out += left_out(name, rows, drawn, COMPARABLE)
        return drawn

    if runs["task"].nunique() > 1:
        by_dim = kept("pooled_ecdf", runs, "dim")
        profile = plots.profile_picture(kept("performance_profile", runs))
        section.pictures += [plots.ecdf_picture(by_dim, "dim"), profile]
        section.tables += [
            Table("pooled_ecdf", "The ECDFs pooled by dimension.", ecdf_by_dimension(by_dim)),
            Table("performance_profile", "The performance profile.", profile.data),
        ]
    timed = runs[~runs["is_noisy"]]
    if timed["curve"].nunique() > 1 or timed["task"].nunique() > 1:
        section.left_out += left_out("data_profile", runs, timed, "a noisy run has one value")
        section.pictures.append(profile := plots.data_picture(kept("data_profile", timed)))
        section.tables.append(Table("data_profile", "The data profiles.", profile.data))
    if runs["task"].nunique() > MOST_DRAWN and len(grouped := runs[runs["is_grouped"]]):
        section.pictures.append(plots.ecdf_picture(kept("group_ecdf", grouped, "group"), "group"))
    return section
