"""The report's section that sets every solver against a baseline."""

import pandas as pd

from figures.output.section import Section, Table
from figures.plots import versus as plots
from figures.statistics import versus
from figures.statistics.labels import across_problems
from figures.statistics.measures import UNSOLVED_COST
from figures.statistics.versus import PAIRING

RULE = (
    "The ratio is the solver's evaluations over the baseline's, so below 1 is better. It is a "
    "geometric mean over runs paired by problem and seed, with a 95% interval from resampling "
    f"both. An unsolved run costs {UNSOLVED_COST} budgets. Where few runs solve, the "
    "values at fixed budgets say more."
)
BUDGET_RULE = (
    "The share of pairs in which the solver is lower at each budget, ties counting half, with a "
    "95% interval."
)


class NoComparison(ValueError):
    """The runs do not allow it. The message names the cause."""


def against_baseline(runs: pd.DataFrame, baseline: str, notes: list[str]) -> Section:
    """`runs` are labelled, and `baseline` is what the user has typed."""
    runs = across_problems(runs)
    curves = {str(curve): curve for curve in runs["curve"].unique()}
    if baseline not in curves:
        known = ", ".join(map(repr, curves))
        raise NoComparison(f"baseline={baseline} is none of the labels here: {known}")
    if (pairs := versus.paired_runs(runs, curves[baseline])).empty:
        raise NoComparison(f"no other solver shares a run with baseline={baseline}: {PAIRING}")
    if pairs["is_noisy"].any():
        notes.append("On noisy problems, the true final gaps stand in place of the evaluations.")
    groups, problems = versus.by_group(pairs), versus.by_problem(pairs)
    budgets = versus.by_budget(runs, pairs)
    return Section(
        f"Each solver against {baseline}.",
        Table("versus", RULE, groups, versus.brief(groups)),
        [
            plots.forest_picture(groups, baseline),
            plots.scatter_picture(problems, baseline),
            plots.budget_picture(budgets, baseline),
        ],
        [
            Table("versus_budget", BUDGET_RULE, budgets, versus.brief_by_budget(budgets)),
            Table("versus_problems", f"Each solver against {baseline}, by problem.", problems),
        ],
        left_out=versus.unpaired("versus", runs, pairs),
    )
