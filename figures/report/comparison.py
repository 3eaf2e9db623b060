"""The figure and tables of the built-in comparison, each from its experiments' runs alone."""

from collections.abc import Iterator

import pandas as pd

from figures.output.section import Picture, Section, Table
from figures.plots import pooled as plots
from figures.plots import style
from figures.plots.style import OURS
from figures.statistics import pooled, rivals
from figures.statistics.labels import labelled
from figures.statistics.measures import UNSOLVED_COST
from figures.statistics.summary import summary, summary_table

SETS = {  # By experiment.
    "bbob": "BBOB",
    "bbob_held_out": "BBOB",
    "applications": "Applications",
    "applications_held_out": "Applications",
    "extended": "Synthetic",
    "constrained": "CEC 2006",
    "fits": "Fits",
    "fits_held_out": "Fits",
    "noise": "Noise",
}
OUR_FIT = "nlqn_fit"
RULE = (
    "A ratio is our evaluations to a solution over the peer's, so below 1 is better. It is a "
    "geometric mean over paired runs with a 95% interval, and an unsolved run costs "
    f"{UNSOLVED_COST} budgets. Under noise it is the ratio of the true gaps. The best single peer "
    "and the best of each problem are chosen with hindsight. A problem is won or lost where its "
    "own interval against its best peer excludes 1."
)
SUMMARIES = {
    "reliability": "The adaptive variant on more seeds, free and within the start box.",
    "long": "The 38-atom cluster with a long budget.",
}


def comparison(experiments: dict[str, pd.DataFrame]) -> Section:
    frames = [_in_sets(name, experiments[name]) for name in SETS if name in experiments]
    contested = [
        runs for runs in frames if (runs["curve"] == OURS).any() and runs["curve"].nunique() > 1
    ]
    section = _against_peers(pd.concat(contested, ignore_index=True)) if contested else Section()
    section.tables += _further_tables(experiments)
    return section


def _in_sets(experiment: str, runs: pd.DataFrame) -> pd.DataFrame:
    """On fits, ours is `least_squares`. `minimize` is no peer of it."""
    name = SETS[experiment]
    if name == "Fits":
        runs = runs[runs["solver"] != OURS]
    problems = [config["problem"] for config in runs["config"]]
    kinds = [
        "constrained" if "ctol" in p else "bounded" if p["bounds"] else "free" for p in problems
    ]
    sets = name if name in ("Fits", "Noise") else [f"{name}, {kind}" for kind in kinds]
    if runs.empty:
        return runs.assign(curve="")
    runs = labelled(runs.assign(set=sets, experiment=experiment))
    return runs.replace({"curve": {OUR_FIT: OURS}})


def _against_peers(runs: pd.DataFrame) -> Section:
    problems = rivals.against_best_peer(runs, OURS)

    def standings(key: str) -> pd.DataFrame:
        return pd.DataFrame(
            {key: name} | rivals.standing(rows, OURS)
            for name, rows in runs.groupby(key)
            if problems["problem"].isin(rows["task"]).any()
        )

    won, lost = ((problems["we are"] == word).sum() for word in (rivals.AHEAD, rivals.BEHIND))
    named = runs.assign(curve=runs["curve"].mask(runs["solver"] == OUR_FIT, OUR_FIT))
    timed = named[~named["is_noisy"]]
    return Section(
        f"Of {len(problems)} problems, we are clearly ahead of the best peer on {won}, and "
        f"clearly behind it on {lost}.",
        Table("compare", RULE, standings("set")),
        [] if timed.empty else [_picture(timed)],
        [
            Table("compare_experiments", "The comparison by experiment.", standings("experiment")),
            Table("compare_problems", "The comparison by problem.", problems),
            summary_table("compare_all", "Every solver on every problem.", named),
        ],
    )


@style.styled()
def _picture(runs: pd.DataFrame) -> Picture:
    styles, sets = style.curve_styles(runs), runs.groupby("set")
    figure, (*grid, last) = plots.panels(len(sets) + 1, styles)
    for axes, (name, group) in zip(grid, sets, strict=True):
        plots.draw_pooled_ecdf(axes, pooled.comparable(group), styles, str(name))
    is_free = (runs["experiment"] != "constrained") & (runs["set"] != "Fits")
    shared = pooled.comparable(runs[is_free] if is_free.any() else runs)
    plots.draw_profile(last, shared, styles)
    last.set_title(f"Share of\n{shared['task'].nunique()} problems")
    caption = (
        "Ours and its peers: each set's runtime ECDF over 51 targets and, last, the performance "
        "profile of the solvers that have run on most sets. Higher is better."
    )
    return style.picture(figure, "compare", caption)


def _further_tables(experiments: dict[str, pd.DataFrame]) -> Iterator[Table]:
    for name, caption in SUMMARIES.items():
        if name in experiments:
            yield summary_table(f"compare_{name}", caption, labelled(experiments[name]))
    if "parts" in experiments:
        runs = labelled(experiments["parts"])
        caption = (
            "The adaptive variant without each of its parts, with 95% intervals for these "
            f"problems. An unsolved run costs {UNSOLVED_COST} budgets."
        )
        yield Table("compare_parts", caption, summary(runs), rivals.ablation(runs))
    if "tuning" in experiments:
        scores = pooled.scores(labelled(experiments["tuning"]))
        yield Table("compare_tuning", "Each peer's main setting, on the tuning seeds.", scores)
