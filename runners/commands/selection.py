"""Stored runs, picked by the keys that made them."""

import difflib
import math
from pathlib import PurePath
from typing import Any

import pandas as pd
from hydra.core.override_parser.types import Glob

from figures.statistics.angles import as_setting
from figures.statistics.settings import Config, as_text, flat, is_number, resolved, with_own_name
from runners.config import values
from runners.config.messages import explained
from runners.errors import UserError
from runners.store.fingerprint import REPLACEABLE

KINDS = {"problem": "problem.function", "solver": "solver.method"}
FILE_KEYS = ("problem.file", "problem.data", "solver.file", *(f"solver.{k}" for k in REPLACEABLE))
MOST_LISTED = 12


@explained()
def selected(runs: pd.DataFrame, selection: dict[str, list[Any]], notes: list[str]) -> pd.DataFrame:
    configs = dict(zip(runs["setting_id"], runs["config"], strict=True))
    for key in sorted(selection.keys() - {"seeds"}, key=lambda key: (key not in KINDS, key)):
        configs = _matching(configs, key, selection[key], key.split(".")[0] in selection, notes)
    runs = runs[runs["setting_id"].isin(configs)]
    if "seeds" in selection:
        seeds = {seed for given in selection["seeds"] for seed in values.seed_list(given)}
        if (runs := runs[runs["seed"].isin(seeds)]).empty:
            raise UserError(f"no run here has seeds={','.join(map(as_text, selection['seeds']))}")
    return runs


def selected_studies(
    studies: list[pd.DataFrame], selection: dict[str, list[Any]]
) -> list[pd.DataFrame]:
    """Keep the studies that have each key, with one of its values."""

    def has(study: Config, key: str, wanted: list[Any]) -> bool:
        if key.startswith("experiment."):
            name = key.removeprefix("experiment.")
            return name in study and any(study[name] == values.number(each) for each in wanted)
        try:
            return "problem" in study and bool(
                _matching({"": as_setting(study)}, key, wanted, False, [])
            )
        except UserError:
            return False

    return [s for s in studies if all(has(s.attrs["config"], *pair) for pair in selection.items())]


def _matching(
    configs: dict[str, Config], key: str, wanted: list[Any], are_named: bool, notes: list[str]
) -> dict[str, Config]:
    """As in `nlqn run`, a key passes over the problems or solvers that are named and lack it."""
    column, owner = f"{key}.name" if key in KINDS else key, key.split(".")[0]
    settings = {name: resolved(config) for name, config in configs.items()}
    having = {each.get(f"{owner}.name") for each in settings.values() if column in each}
    if not having and wanted != [None]:
        close = difflib.get_close_matches(key, {k for each in settings.values() for k in each}, 1)
        hint = f" (did you mean {close[0]}?)" if close else ""
        raise UserError(f"no run here has the key {key}{hint}")
    kept = {n for n, s in settings.items() if are_named and s.get(f"{owner}.name") not in having}
    if key in KINDS:
        wanted = [each for given in wanted for each in values.listed(given)]
    absent = []
    for value in wanted:
        found = {n for n, each in settings.items() if _equals(key, each, column, value)}
        if value is None:  # A default, which `settings` may hold as its number.
            found |= {n for n, config in configs.items() if flat(config).get(column) is None}
        if key == "solver":  # A variant is shown under the names of its parts.
            found |= {n for n, c in configs.items() if with_own_name(c)["solver"]["name"] == value}
        if key in KINDS and not found:  # Its runs may have been given another name.
            kind = "paper" if (key, value) == ("solver", "nlqn") else value
            found = {n for n, each in settings.items() if each[KINDS[key]] == kind}
        kept |= found
        absent += [value] * (not found)
    if absent:
        seen = list(dict.fromkeys(as_text(each.get(column)) for each in settings.values()))
        listed = ", ".join(seen[:MOST_LISTED]) + ", ..." * (len(seen) > MOST_LISTED)
        fault = f"no run here has {key}={','.join(map(_shown, absent))}; there are {listed}"
        if len(absent) == len(wanted):
            raise UserError(fault)
        notes.append(f"{fault[0].upper()}{fault[1:]}.")
    return {name: config for name, config in configs.items() if name in kept}


def _equals(key: str, settings: Config, column: str, wanted: Any) -> bool:
    stored = settings.get(column)
    if isinstance(wanted, Glob):
        return bool(wanted.filter([str(stored)]))
    if key in FILE_KEYS:
        paths, ends = values.listed(stored), values.listed(wanted)
        return len(paths) == len(ends) and all(map(_is_file, paths, ends))
    if is_number(stored):
        wanted = values.number(values.for_dimension(wanted, settings["problem.dim"]))
        return is_number(wanted) and math.isclose(stored, wanted)
    return stored == (str(wanted) if isinstance(stored, str) else wanted)


def _is_file(stored: str, given: Any) -> bool:
    """A run may come from another machine, so the end of its path will do."""
    path = values.path(given)
    return stored == str(path.resolve()) or PurePath(stored).parts[-len(path.parts) :] == path.parts


def _shown(value: Any) -> str:
    return f"glob({','.join(value.include)})" if isinstance(value, Glob) else as_text(value)
