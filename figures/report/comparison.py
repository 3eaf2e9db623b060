"""The figure and tables of the built-in comparison, each from its experiments' runs alone."""

from typing import Any

import pandas as pd

from figures.output.section import Section, Table
from figures.output.tables import with_interval
from figures.plots import comparison as plots
from figures.plots.colours import OURS
from figures.statistics import pooled, rivals, versus
from figures.statistics.keys import Key
from figures.statistics.labels import across_problems, labelled, ordered
from figures.statistics.left_out import left_out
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
    "plain": "Plain fits",
    "plain_held_out": "Plain fits",
    "noise": "Noise",
    "hard": "Hard",
    "hard_held_out": "Hard",
}
KINDS = {  # Each set in plain words.
    "Plain fits": "Fits with no box, and a poor guess or none",
    "Fits": "Fits of models to data",
    "Simulations": "Differentiable simulations",
    "Hard": "Hard clusters and rugged functions",
    "Synthetic": "Synthetic, with many minima",
    "Noise": "Noisy functions",
    "BBOB": "The BBOB test suite",
    "Applications": "Physics and engineering",
    "CEC 2006": "With constraints",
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
EXPERIMENTS = (*SETS, *SUMMARIES, "parts", "tuning")


def complete(experiments: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Keep the experiments whose tables would have every run."""
    whole = {n: f for n, f in experiments.items() if n in EXPERIMENTS and f.attrs["is_whole"]}
    return {n: f for n, f in whole.items() if n not in SETS or SETS.keys() <= whole.keys()}


def comparison(experiments: dict[str, pd.DataFrame]) -> Section:
    section = Section()
    if frames := [_in_sets(name, experiments[name]) for name in SETS if name in experiments]:
        _against_peers(section, pd.concat(frames, ignore_index=True))
    _further_tables(section, experiments)
    return section


def _in_sets(experiment: str, runs: pd.DataFrame) -> pd.DataFrame:
    name = SETS[experiment]
    each = [config["problem"] for config in runs["config"]]
    kinds = ["constrained" if "ctol" in p else "bounded" if p["bounds"] else "free" for p in each]
    names = ["Simulations" if p.get("group") == "simulations" else name for p in each]
    is_whole = name in ("Fits", "Plain fits", "Noise", "Hard")
    sets = names if is_whole else [f"{name}, {kind}" for kind in kinds]
    return labelled(runs.assign(set=sets, kind=[*map(KINDS.get, names)], experiment=experiment))


def _against_peers(section: Section, every: pd.DataFrame) -> None:
    """On fits, ours is `least_squares`. `minimize` is no peer of it."""
    entered = every[(every["solver"] != OURS) | ~every["experiment"].map(SETS).eq("Fits")]
    section.left_out += left_out("compare", every, entered, f"on fits, ours is {OUR_FIT}")
    runs = across_problems(entered)
    is_ours = runs["solver"].isin((OURS, OUR_FIT))
    ours: Any = next(iter(runs["curve"][is_ours]), None)
    runs["curve"] = runs["curve"].mask(is_ours, ours)
    pairs = versus.paired_runs(runs, ours)
    section.left_out += versus.unpaired("compare", runs, pairs)
    if pairs.empty:
        return
    pairs = pairs.join(runs[["set", "kind", "experiment"]].reset_index(drop=True), on="row")
    _standings(section, runs, pairs.sort_values("row"), ours)
    section.tables.append(summary_table("compare_all", "Every solver on every problem.", entered))
    if len(hard := pairs[pairs["experiment"].map(SETS) == "Hard"]):
        section.tables += _at_fixed_budgets(runs, hard)


def _standings(section: Section, runs: pd.DataFrame, pairs: pd.DataFrame, ours: Key) -> None:
    def standings(name: str, key: str) -> pd.DataFrame:
        table = pd.DataFrame({key: of} | rivals.standing(runs, p) for of, p in pairs.groupby(key))
        own, kept = runs.iloc[pairs["row_baseline"].unique()], table.pop("our paired runs")
        section.left_out += left_out(name, own, pd.concat(list(kept)), "a best peer lacks them")
        return table

    problems = rivals.against_best_peer(runs, pairs)
    won, lost = ((problems["we are"] == word).sum() for word in (rivals.AHEAD, rivals.BEHIND))
    section.headline = (
        f"Of {len(problems)} problems, we are clearly ahead of the best peer on {won}, and "
        f"clearly behind it on {lost}."
    )
    by_set, by_kind = standings("compare", "set"), standings("compare_brief", "kind")
    by_kind = by_kind.sort_values("kind", key=lambda kinds: kinds.map(list(KINDS.values()).index))
    by_experiment = _as_text(standings("compare_experiments", "experiment"))
    section.verdicts = Table("compare", RULE, _as_text(by_set))
    section.pictures.append(plots.ratio_picture(by_kind))
    if len(timed := runs[~runs["is_noisy"] & runs["set"].isin(pairs["set"])]):
        drawn = pd.concat(pooled.comparable(part) for _, part in timed.groupby("set"))
        section.left_out += left_out("compare_ecdf", timed, drawn, pooled.COMPARABLE)
        best_peers = dict(zip(by_set["set"], by_set["best single peer"], strict=True))
        section.pictures.append(plots.ecdf_picture(drawn, ours, best_peers))
    section.tables += [
        Table("compare_brief", "The comparison in words.", _in_words(by_kind)),
        Table("compare_experiments", "The comparison by experiment.", by_experiment),
        Table("compare_problems", "The comparison by problem.", problems),
    ]


def _as_text(standings: pd.DataFrame) -> pd.DataFrame:
    text = standings.map(lambda cell: with_interval(*cell) if isinstance(cell, tuple) else cell)
    text["problems won / lost"] = text.pop("won").astype(str) + " / " + text.pop("lost").astype(str)
    return text


def _in_words(standings: pd.DataFrame) -> pd.DataFrame:
    def verdict(ratio: tuple[float, ...]) -> str:
        _, low, high = ratio
        return "win" if high < 1 else "loss" if low > 1 else "tie"

    return pd.DataFrame(
        {
            "Problems": standings["kind"],
            "Against the best peer": standings["ratio to that peer"].map(verdict),
            "Against the best for each problem": standings[plots.EACH].map(verdict),
            "Problems won": standings["won"],
            "tied": standings["problems"] - standings["won"] - standings["lost"],
            "lost": standings["lost"],
        }
    )


def _at_fixed_budgets(runs: pd.DataFrame, pairs: pd.DataFrame) -> list[Table]:
    def shares(*keys: str) -> pd.DataFrame:
        parts = {of: rivals.at_fixed_budgets(runs, part) for of, part in pairs.groupby(list(keys))}
        return pd.concat(parts, names=[*keys, None]).reset_index(list(keys))

    def by_budget(rows: pd.DataFrame, *keys: str) -> pd.DataFrame:
        table = rows.pivot_table("text", list(keys), "evals", aggfunc="first", sort=False)
        return table.reindex(columns=rows["evals"].unique()).rename_axis(columns=None).reset_index()

    caption = (
        "Of the paired runs whose values differ after so many evaluations, the share in which "
        "ours is lower. It is a mean over the problems, with a 95% interval."
    )
    each = by_budget(shares("experiment", "set"), "experiment", "set", "peer")
    kinds = shares("kind")
    is_closest = kinds["lower"] == kinds.groupby(["kind", "evals"])["lower"].transform("min")
    closest = by_budget(kinds.assign(text=kinds["text"].where(is_closest, None)), "kind")
    closest = closest.rename(columns={"kind": "problems"})
    return [Table("compare_hard", caption, each), Table("compare_hard_brief", caption, closest)]


def _further_tables(section: Section, experiments: dict[str, pd.DataFrame]) -> None:
    for name, caption in SUMMARIES.items():
        if name in experiments:
            runs = labelled(experiments[name])
            section.tables.append(summary_table(f"compare_{name}", caption, runs))
    if "parts" in experiments:
        runs = labelled(experiments["parts"])
        # Runs pair only within a group. With the budget as group, each budget has its own pairs.
        variants = ordered(across_problems(runs), "curve").assign(group=lambda r: r["budget"])
        pairs = versus.paired_runs(variants, variants["curve"].iloc[0])
        section.left_out += versus.unpaired("compare_parts", variants, pairs)
        caption = (
            "The adaptive variant without each of its parts, with 95% intervals for these "
            f"problems. An unsolved run costs {UNSOLVED_COST} budgets."
        )
        ablation = rivals.ablation(variants, pairs)
        section.tables.append(Table("compare_parts", caption, summary(runs), ablation))
    if "tuning" in experiments:
        scores = pooled.scores(across_problems(labelled(experiments["tuning"])))
        caption = "Each peer's main setting, on the tuning seeds."
        section.tables.append(Table("compare_tuning", caption, scores))
