"""The first experiment's angles, for any problems and variants. Angles are in degrees."""

from typing import Any

import numpy as np
import pandas as pd

from figures.statistics import measures as stats
from figures.statistics.labels import keyed, ordered, variants_last
from figures.statistics.paired import mean_with_interval
from figures.statistics.settings import Config

DIRECTIONS = {
    "newton": "Δx₀",
    "newton_plain": "Δx₀, plain solve",
    "slope": "−b₀",
    "mean_gradient": "−ḡ",
    "random": "random",
}
OF_THE_MODEL = ("newton", "slope")
MAIN_SCALES = 3  # The paper's caption lists the smaller scales as "not shown".
SCALES = ["U", "sigma0"]
NO_DIRECTION = 90  # The angle that a direction counts as if it is zero or not finite.


def as_setting(study: Config) -> Config:
    """Return a study's config in the form of a run's."""
    drawn = {key: study[key] for key in ("draws", "seed", "scales")}
    return {"problem": study["problem"], "solver": study["solver"] | drawn, "budget": 0}


def labelled_draws(studies: list[pd.DataFrame]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a row for each study, with its keys, and a row for each draw."""
    configs = {str(i): as_setting(study.attrs["config"]) for i, study in enumerate(studies)}
    settings = keyed(configs).sort_values(["task", "curve"])
    settings = ordered(variants_last(settings), "task", "curve")
    frames = []
    for row in settings.itertuples():
        study = studies[int(row.setting_id)]
        is_main = study[SCALES].isin(main_scales(study)).all(axis=1)
        names = {"setting_id": row.setting_id, "task": row.task, "curve": row.curve}
        frames.append(study.assign(is_main=is_main, **names))
    draws = pd.concat(frames, ignore_index=True)
    return settings, draws.fillna(dict.fromkeys(DIRECTIONS, NO_DIRECTION))


def main_scales(draws: pd.DataFrame) -> list[float]:
    return sorted(draws["U"].unique())[-MAIN_SCALES:]


def medians(draws: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Each direction's median angle in each group of draws, with its 95% interval."""
    rows = []
    for names, group in draws.groupby(by, sort=False):
        samples, row = group[list(DIRECTIONS)].to_numpy().T, dict(zip(by, names, strict=True))
        resampled = stats.bootstrap(stats.median, samples, rng=np.random.default_rng(0))
        for name, values in zip(DIRECTIONS, resampled, strict=True):
            row |= zip((name, f"{name}_low", f"{name}_high"), stats.interval(values), strict=True)
        rows.append(row)
    return pd.DataFrame(rows)


def differences(draws: pd.DataFrame, baseline: Any) -> pd.DataFrame:
    """Each curve's mean angle less the baseline's, from the same starts at the main scales."""
    draws, pairing = draws[draws["is_main"]], ["task", *SCALES, "draw"]
    is_baseline = draws["curve"] == baseline
    pairs = draws[~is_baseline].merge(draws[is_baseline], on=pairing, suffixes=("", "_baseline"))
    rows = []
    for (curve, task), part in pairs.groupby(["curve", "task"], sort=False):
        for name in OF_THE_MODEL:
            by_draw = (part[name] - part[f"{name}_baseline"]).groupby(part["draw"]).mean()
            found = mean_with_interval(by_draw.to_numpy()[None], np.random.default_rng(0))
            rows.append((curve, task, name, *found))
    return pd.DataFrame(rows, columns=["solver", "group", "direction", "difference", "low", "high"])
