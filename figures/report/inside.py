"""Everything that `nlqn inspect` writes for some replayed runs."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from figures.output import tables
from figures.output.section import Files, Picture, Section, file_name
from figures.plots import inside as plots
from figures.plots import style
from figures.plots.colours import solver_label
from figures.plots.problem import gap_title
from figures.statistics.labels import keyed

Replay = dict[str, Any]


def inside(replays: list[Replay], formats: Sequence[str]) -> tuple[Section, Files]:
    settings = keyed({replay["setting_id"]: replay["config"] for replay in replays})
    settings, frames, section = settings.set_index("setting_id"), [], Section()
    for replay in replays:
        task, curve = settings.loc[replay["setting_id"], ["task", "curve"]]
        names = {"run_id": replay["run_id"], "problem": task, "solver": curve}
        frames.append(replay["rows"].assign(**names, seed=replay["seed"]))
        section.pictures += _pictures(replay, task, curve)
    table = pd.concat(frames, ignore_index=True)
    first = ["run_id", "problem", "solver", "seed", "iteration", "evals", "f"]
    text = tables.csv(table[[*first, *table.columns.drop(first)]], float_format=None)
    return section, chain([("tables/iterations.csv", text.encode())], section.files(formats))


def _pictures(replay: Replay, task: Any, curve: Any) -> Iterator[Picture]:
    problem, seed = replay["config"]["problem"], replay["seed"]
    name = f"inspect_{file_name(f'{task} {curve}')}_seed{seed}"
    title = f"{style.label(task)}: {solver_label(curve)}, seed {seed}"
    is_known = problem["minimum"] is not None
    minimum = problem["minimum"] if is_known else replay["best_f"]

    def with_gap(rows: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(gap=np.maximum(rows["f"] - minimum, problem["gap"]))

    rows, points = with_gap(replay["rows"]), replay["points"]
    if "move" in rows:
        figure = plots.descents_figure(rows, with_gap(points), gap_title(is_known))
    else:
        figure = plots.iterations_figure(rows, gap_title(is_known))
    figure.suptitle(title)
    yield Picture(figure, name, title, rows)
    if replay["landscapes"]:
        figure = plots.plane_figure(points, replay["landscapes"], replay["minimizer"])
        figure.suptitle(title)
        yield Picture(figure, f"{name}_path", title, points)
