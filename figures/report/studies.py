"""The report's section on a user's own settings of the angles and of the theorems."""

import pandas as pd

from figures.output.presentation import shown_name
from figures.output.section import Picture, Section, Table, file_name
from figures.output.tables import Best, with_interval
from figures.paper.theorems import theorem_results
from figures.plots import angles as plots
from figures.plots import style
from figures.plots.colours import solver_label
from figures.plots.sweep import sweep_name
from figures.statistics import angles, sweeps
from figures.statistics.angles import DIRECTIONS, OF_THE_MODEL, SCALES
from figures.statistics.like_with_like import IsDefault, NoComparison, matched
from figures.statistics.settings import as_columns

NOT_SWEPT = ("solver.draws", "solver.seed")
STARTS = "x₀ is uniform within U of the minimizer x*."


def own_studies(own: list[pd.DataFrame], papers: list[pd.DataFrame]) -> Section:
    """The paper's settings stand beside the user's, but get no second picture by themselves."""
    configs = [study.attrs["config"] for study in papers]
    own, section = [study for study in own if study.attrs["config"] not in configs], Section()
    if mine := of_kind(own, "angles"):
        # Up to version 0.1.0, the paper's study did not record its problem and solver.
        studies = [*mine, *(s for s in of_kind(papers, "angles") if "problem" in s.attrs["config"])]
        settings, draws = angles.labelled_draws(studies)
        tasks = settings["task"][settings["setting_id"].astype(int) < len(mine)].unique()
        section.pictures += [_ecdf_picture(draws[draws["task"] == task]) for task in tasks]
        section.pictures += _sweep_pictures(settings, draws)
        section.tables.append(_by_scales(settings, draws))
        section.headline = "The first experiment, with your settings."
        section.verdicts = _overview(draws)
    if of_kind(own, "theorems"):
        picture, table = theorem_results(of_kind([*papers, *own], "theorems"), "theorems")
        section.pictures.append(picture)
        section.tables.append(table)
    return section


def of_kind(studies: list[pd.DataFrame], kind: str) -> list[pd.DataFrame]:
    return [study for study in studies if study.attrs["config"]["kind"] == kind]


def compared_angles(studies: list[pd.DataFrame], key: str, is_default: IsDefault) -> Section:
    settings, draws = angles.labelled_draws(studies)
    configs = dict(zip(settings["setting_id"], settings["config"], strict=True))
    keys, baseline = matched(configs, key, is_default)
    table = angles.differences(keys.merge(draws.drop(columns=["task", "curve"])), baseline)
    if table.empty:
        raise NoComparison(f"no two settings of the angles differ in {key} alone")
    text = table[["solver", "group"]].assign(
        direction=table["direction"].map(DIRECTIONS),
        difference=[with_interval(*row) for row in table[["difference", "low", "high"]].to_numpy()],
    )
    caption = (
        "The mean angle less the baseline's, in degrees and from the same starts, over the three "
        "largest scales, with a 95% interval. Below 0 is better."
    )
    return Section(f"Angles against {baseline}.", Table("versus_angles", caption, table, text))


def _ecdf_picture(draws: pd.DataFrame) -> Picture:
    task, scales = draws["task"].iloc[0], angles.main_scales(draws)
    draws = draws[draws[SCALES].isin(scales).all(axis=1)]
    figure = plots.ecdf_figure(draws, scales)
    alone = f": {solver_label(draws['curve'].iloc[0])}" * (draws["curve"].nunique() == 1)
    figure.suptitle(style.label(task) + alone)
    caption = f"Figure 1 on {task}: ECDFs of the angle to the minimizer. {STARTS}"
    data = draws.rename(columns={"curve": "solver"})[["solver", *SCALES, "draw", *DIRECTIONS]]
    return Picture(figure, f"angles-{file_name(str(task))}", caption, data.round(3))


def _sweep_pictures(settings: pd.DataFrame, draws: pd.DataFrame) -> list[Picture]:
    pictures = []
    for problem, key, cells in sweeps.swept_keys(settings.assign(runs=1)):
        if key not in NOT_SWEPT:
            own = cells[["task", "curve", "line", "value"]].merge(draws[draws["is_main"]])
            table = angles.medians(own.astype({"value": float}), ["line", "value", *SCALES])
            figure = plots.sweep_figure(table, angles.main_scales(table), key)
            figure.suptitle(style.plain(shown_name(problem)))
            caption = f"{shown_name(problem)}: median angles against {key}. {STARTS}"
            data = table.rename(columns={"line": "solver", "value": key})
            pictures.append(Picture(figure, sweep_name(f"angles_{problem}", key), caption, data))
    return pictures


def _by_scales(settings: pd.DataFrame, draws: pd.DataFrame) -> Table:
    table = angles.medians(draws, ["setting_id", "task", "curve", *SCALES])
    numbers = list(map(as_columns, settings["config"]))
    keyed = pd.DataFrame(numbers, settings["setting_id"], dtype=object)
    keyed = keyed.drop(columns=["budget", "cost", "solver.scales", *NOT_SWEPT])
    table = table.join(keyed, on="setting_id").drop(columns="setting_id")
    table = table.rename(columns={"task": "problem", "curve": "solver"})
    text = table[["problem", "solver", *SCALES, *DIRECTIONS]]
    text = text.rename(columns=DIRECTIONS | {"sigma0": "σ₀"})
    best = Best(["problem", "U", "σ₀"], [DIRECTIONS[name] for name in OF_THE_MODEL])
    return Table("angles", "Median angles in degrees, at all scales.", table, text, best)


def _overview(draws: pd.DataFrame) -> Table:
    table = angles.medians(draws[draws["is_main"]], ["task", "curve"])
    table = table.rename(columns={"task": "problem", "curve": "solver"})
    text = table[["problem", "solver"]].copy()
    for name in (*OF_THE_MODEL, "mean_gradient"):
        rows = table[[name, f"{name}_low", f"{name}_high"]].to_numpy()
        text[DIRECTIONS[name]] = [with_interval(*row) for row in rows]
    caption = "Median angles in degrees over the three largest scales, with 95% intervals."
    return Table("angles_summary", caption, table, text, Best(["problem"], list(text)[2:]))
