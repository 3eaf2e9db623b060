"""The report's section that sets every solver against a baseline."""

import pandas as pd

from figures.output.section import Section, Table
from figures.plots import versus as plots
from figures.statistics import versus
from figures.statistics.measures import UNSOLVED_COST

RULE = (
    "The ratio is the solver's evaluations over the baseline's, so below 1 is better. It is a "
    "geometric mean over runs paired by problem and seed, with a 95% interval from resampling "
    f"both. An unsolved run costs {UNSOLVED_COST} budgets, and none is left out. Where "
    "few runs solve, the values at fixed budgets say more."
)
BUDGET_RULE = (
    "The share of pairs in which the solver is lower at each budget, ties counting half, with a "
    "95% interval."
)


def against_baseline(runs: pd.DataFrame, baseline: str, notes: list[str]) -> Section:
    """`runs` are labelled."""
    pairs = versus.paired_runs(runs, baseline, notes)
    groups, problems = versus.by_group(pairs), versus.by_problem(pairs)
    budgets = versus.by_budget(runs, pairs)
    solvers = runs.iloc[pairs["row"]].assign(curve=pairs["solver"].to_numpy())
    return Section(
        f"Each solver against {baseline}.",
        Table("versus", RULE, groups, versus.brief(groups)),
        [
            plots.forest_picture(groups, baseline),
            plots.scatter_picture(problems, baseline),
            plots.budget_picture(budgets, solvers, baseline),
        ],
        [
            Table("versus_budget", BUDGET_RULE, budgets, versus.brief_by_budget(budgets)),
            Table("versus_problems", f"Each solver against {baseline}, by problem.", problems),
        ],
    )
