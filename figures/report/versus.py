"""The report's section that sets every solver against a baseline."""

import pandas as pd

from figures.output.section import Section, Table
from figures.output.tables import Best
from figures.plots import versus as plots
from figures.statistics import versus
from figures.statistics.keys import Key
from figures.statistics.labels import across_problems
from figures.statistics.left_out import left_out
from figures.statistics.like_with_like import IsDefault, NoComparison, matched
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


def against_baseline(runs: pd.DataFrame, baseline: str, notes: list[str]) -> Section:
    """`runs` are labelled, and `baseline` is what the user has typed."""
    runs = across_problems(runs)
    found = runs["curve"].unique()
    curves = {str(curve): curve for curve in found}
    with_names = {curve.settings["name"] + curve.details: curve for curve in found} | curves
    if (chosen := with_names.get(baseline)) is None:
        known = ", ".join(map(repr, curves))
        raise NoComparison(f"baseline={baseline} is none of the labels here: {known}")
    if (pairs := versus.paired_runs(runs, chosen)).empty:
        raise NoComparison(f"no other solver shares a run with baseline={baseline}: {PAIRING}")
    # With two keys in the labels, or one and a second solver, a pair can differ in two things.
    if chosen.shown and len({curve.settings["name"] for curve in found}) + len(chosen.shown) > 2:
        notes.append("To pair only runs that differ in one key, use compare=KEY instead.")
    section = _section(runs, pairs, chosen, notes)
    section.left_out = versus.unpaired("versus", runs, pairs)
    return section


def compared(runs: pd.DataFrame, key: str, is_default: IsDefault, notes: list[str]) -> Section:
    """Pair the labelled runs that differ in `key` alone. Each other setting is a group."""
    configs = dict(zip(runs["setting_id"], runs["config"], strict=True))
    keys, baseline = matched(configs, key, is_default)
    own = runs.drop(columns=["task", "curve", "group"]).merge(keys.assign(group=keys["task"]))
    if (pairs := versus.paired_runs(own, baseline)).empty:
        raise NoComparison(f"no run differs from one with {baseline} in {key} alone")
    section, reason = _section(own, pairs, baseline, notes), f"a pair differs in {key} alone"
    section.left_out = left_out("versus", runs, pd.concat(versus.sides(own, pairs)), reason)
    return section


def _section(runs: pd.DataFrame, pairs: pd.DataFrame, baseline: Key, notes: list[str]) -> Section:
    if pairs["is_noisy"].any():
        notes.append("On noisy problems, the true final gaps stand in place of the evaluations.")
    groups, problems = versus.by_group(pairs), versus.by_problem(pairs)
    budgets = versus.by_budget(runs, pairs)
    best_share = Best(["group", "evals"], highest=["wins"], baseline=0.5)
    best_ratio = Best(["group"], lowest=["ratio"], baseline=1)
    return Section(
        f"Each solver against {baseline}.",
        Table("versus", RULE, groups, versus.brief(groups), best_ratio),
        [
            plots.forest_picture(groups, baseline),
            plots.scatter_picture(problems, baseline),
            plots.budget_picture(budgets, baseline),
        ],
        [
            Table(
                "versus_budget", BUDGET_RULE, budgets, versus.brief_by_budget(budgets), best_share
            ),
            Table("versus_problems", f"Each solver against {baseline}, by problem.", problems),
        ],
    )
