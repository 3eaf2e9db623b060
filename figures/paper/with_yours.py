"""Figures 2 and 3 once more, with a user's solvers beside the paper's."""

from dataclasses import replace

import pandas as pd

from figures.output.section import Section
from figures.paper.pictures import benchmark_picture, siam_picture
from figures.statistics.keys import sortable
from figures.statistics.labels import labelled

FIGURES = {"benchmark": ("figure2", benchmark_picture), "siam": ("figure3", siam_picture)}


def with_yours(runs: pd.DataFrame, experiments: dict[str, pd.DataFrame]) -> Section:
    """Add the runs of other solvers on exactly the experiment's problems. All come unlabelled."""
    section = Section()
    for name in (name for name in FIGURES if name in experiments and len(runs)):
        papers, (figure, draw) = experiments[name], FIGURES[name]
        is_there = _settings(runs, "problem").isin(set(_settings(papers, "problem")))
        is_new = ~_settings(runs, "problem", "solver").isin(
            set(_settings(papers, "problem", "solver"))
        )
        if len(yours := runs[is_there & is_new]):
            budgets = yours["config"].map(lambda config: config["budget"])
            largest = budgets.groupby(_settings(yours, "problem", "solver")).transform("max")
            picture = draw(labelled(pd.concat([papers, yours[budgets == largest]])))
            caption = f"{picture.caption} Your solvers stand beside the paper's."
            section.pictures.append(replace(picture, name=f"{figure}_with_yours", caption=caption))
    return section


def _settings(runs: pd.DataFrame, *parts: str) -> pd.Series:
    """Return a text for each run, which is equal where these parts of their configs are."""
    configs = dict(zip(runs["setting_id"], runs["config"], strict=True))
    texts = {name: str([sortable(c[part]) for part in parts]) for name, c in configs.items()}
    return runs["setting_id"].map(texts)
