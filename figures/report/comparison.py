"""The figure and tables of the built-in comparison, each from its experiments' runs alone."""

from collections.abc import Iterator

import pandas as pd

from figures.output.section import Section, Table
from figures.output.tables import with_interval
from figures.plots import comparison as plots
from figures.plots.colours import OURS
from figures.statistics import fixed_budgets, pooled, rivals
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
    "hard": "Hard",
    "hard_held_out": "Hard",
}
KINDS = {  # Each set in plain words.
    "Fits": "Fits of models to data",
    "Simulations": "Differentiable simulations",
    "Hard": "Hard clusters and rugged functions",
    "Synthetic": "Synthetic, with many minima",
    "Noise": "Noisy functions",
    "BBOB": "The BBOB test suite",
    "Applications": "Physics and engineering",
    "CEC 2006": "With constraints",
}
EACH = "over the best of each problem"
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
EXPERIMENTS = (*SETS, *SUMMARIES, "parts", "tuning")


def complete(experiments: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Keep the experiments whose tables would have every run."""
    whole = {n: f for n, f in experiments.items() if n in EXPERIMENTS and f.attrs["is_whole"]}
    return {n: f for n, f in whole.items() if n not in SETS or SETS.keys() <= whole.keys()}


def comparison(experiments: dict[str, pd.DataFrame]) -> Section:
    frames = [_in_sets(name, experiments[name]) for name in SETS if name in experiments]
    contested = [
        runs for runs in frames if (runs["curve"] == OURS).any() and runs["curve"].nunique() > 1
    ]
    section = _against_peers(pd.concat(contested, ignore_index=True)) if contested else Section()
    section.tables += _further_tables(experiments)
    if hard := [runs for runs in contested if SETS[runs["experiment"].iloc[0]] == "Hard"]:
        section.tables += _at_fixed_budgets(pd.concat(hard, ignore_index=True))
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
    names = ["Simulations" if p.get("group") == "simulations" else name for p in problems]
    is_whole = name in ("Fits", "Noise", "Hard")
    sets = names if is_whole else [f"{name}, {kind}" for kind in kinds]
    if runs.empty:
        return runs.assign(curve="")
    runs = labelled(runs.assign(set=sets, kind=[*map(KINDS.get, names)], experiment=experiment))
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
    by_set, by_kind = standings("set"), standings("kind")
    by_kind = by_kind.sort_values("kind", key=lambda kinds: kinds.map(list(KINDS.values()).index))
    timed = runs[~runs["is_noisy"]]
    pictures = [plots.ratio_picture(by_kind)]
    if not timed.empty:
        best_peers = dict(zip(by_set["set"], by_set["best single peer"], strict=True))
        pictures.append(plots.ecdf_picture(timed, best_peers))
    by_experiment = _as_text(standings("experiment"))
    return Section(
        f"Of {len(problems)} problems, we are clearly ahead of the best peer on {won}, and "
        f"clearly behind it on {lost}.",
        Table("compare", RULE, _as_text(by_set)),
        pictures,
        [
            Table("compare_brief", "The comparison in words.", _in_words(by_kind)),
            Table("compare_experiments", "The comparison by experiment.", by_experiment),
            Table("compare_problems", "The comparison by problem.", problems),
            summary_table("compare_all", "Every solver on every problem.", named),
        ],
    )


def _as_text(standings: pd.DataFrame) -> pd.DataFrame:
    return standings.map(lambda cell: with_interval(*cell) if isinstance(cell, tuple) else cell)


def _in_words(standings: pd.DataFrame) -> pd.DataFrame:
    def verdict(ratio: tuple[float, ...]) -> str:
        _, low, high = ratio
        return "win" if high < 1 else "loss" if low > 1 else "tie"

    counts = standings["problems won / lost"].str.split(" / ", expand=True).astype(int)
    return pd.DataFrame(
        {
            "Problems": standings["kind"],
            "Against the best peer": standings["over it"].map(verdict),
            "Against the best for each problem": standings[EACH].map(verdict),
            "Problems won": counts[0],
            "tied": standings["problems"] - counts.sum(axis=1),
            "lost": counts[1],
        }
    )


def _at_fixed_budgets(runs: pd.DataFrame) -> list[Table]:
    def shares(*keys: str) -> pd.DataFrame:
        return pd.concat(
            fixed_budgets.against_each_peer(rows, OURS).assign(**dict(zip(keys, of, strict=True)))
            for of, rows in runs.groupby(list(keys))
        )

    caption = (
        "Of the paired runs whose values differ after so many evaluations, the share in which "
        "ours is lower. It is a mean over the problems, with a 95% interval."
    )
    each = fixed_budgets.by_peer(shares("experiment", "set"), ["experiment", "set", "peer"])
    closest = fixed_budgets.by_peer(fixed_budgets.closest(shares("kind"), ["kind"]), ["kind"])
    closest = closest.rename(columns={"kind": "Lower than the closest peer"})
    return [Table("compare_hard", caption, each), Table("compare_hard_brief", caption, closest)]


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
