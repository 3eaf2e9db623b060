"""Settings that differ in one key alone, each with its counterpart at the baseline's value."""

import difflib
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from figures.output.presentation import shown_name
from figures.statistics.keys import Key, keys, short_text, sortable, sortable_value
from figures.statistics.labels import problem_name, problem_title
from figures.statistics.settings import PARTS, Config, Number, part_name, resolved, without
from figures.statistics.sweeps import contexts_of, short, short_names

WITH_OPTIONS = (*PARTS, "fun", "file")  # Another value of these may take other options.
IsDefault = Callable[[Config], bool]


class NoComparison(ValueError):
    """The runs do not allow it. The message names the cause."""


def matched(
    configs: dict[str, Config], key: str, is_default: IsDefault
) -> tuple[pd.DataFrame, Key]:
    """Return a row for each setting that has `key`, and the baseline among their `curve`s.

    A row's `curve` is its value of the key, and its `task` is all its other settings.
    """
    table = _split(configs, key)
    table = _with_counterparts(table[_have(key, list(configs.values()))], key)

    is_baseline = table["config"].map(is_default)
    if is_baseline.all() or not is_baseline.any():
        order = [_size(*pair, key) for pair in zip(table["value"], table["config"], strict=True)]
        lowest = table["value"][order.index(min(order))]
        is_baseline = pd.Series([value == lowest for value in table["value"]])

    # The options that only the other values have come with them, and are no further difference.
    own = _options(table) - _options(table[is_baseline]) if short(key) in WITH_OPTIONS else set()
    contexts = [without(context, *own) for context in table["context"]]
    names = _part_names(table) if short(key) in PARTS else {}
    levels = [_level(key, row, own, names) for row in table.itertuples()]
    baseline = _baseline(key, [levels[i] for i in np.flatnonzero(is_baseline)])
    levels = [baseline if flag else level for flag, level in zip(is_baseline, levels, strict=True)]
    table["curve"] = keys(levels)
    table["task"] = _tasks(table, contexts, is_baseline)
    return table[["setting_id", "curve", "task"]], table["curve"][is_baseline].iloc[0]


def _split(configs: dict[str, Config], key: str) -> pd.DataFrame:
    """Return each setting's `value` of the key, and its other settings as its `context`."""
    # A solver's name is no setting. Under one name, equal counts are also spelled alike.
    unnamed = [c | {"solver": c["solver"] | {"name": ""}} for c in configs.values()]
    # Where σ₀ only follows from the box, it is no further difference between two boxes.
    is_box = key in ("problem.box", "problem.bounds")
    follows = is_box and all(has_default_sigma0(config["problem"]) for config in unnamed)
    rows = []
    for (setting_id, config), spelled, context in zip(
        configs.items(), *contexts_of(unnamed), strict=True
    ):
        if "solver.k" in spelled:  # The default k and its number are one setting.
            context["solver.k"] = spelled["solver.k"]
        context = without(context, key, *["problem.sigma0"] * follows)
        context["name"] = problem_name(config["problem"])
        value = config["solver"]["name"] if key == "solver.name" else spelled.get(key)
        rows.append((setting_id, config, value, context))
    return pd.DataFrame(rows, columns=["setting_id", "config", "value", "context"], dtype=object)


def _have(key: str, configs: list[Config]) -> list[bool]:
    """A key that is not set is not stored, so a setting has it if any other of its kind does."""
    kind = "solver.method" if key.startswith("solver.") else "problem.function"
    settings = list(map(resolved, configs))
    if not (kinds := {each[kind] for each in settings if key in each}):
        known = {name for each in settings for name in each}
        close = [name for name in known if name.endswith(f".{key}")]
        close += difflib.get_close_matches(key, known, 1)
        hint = f" (did you mean {close[0]}?)" if close else ""
        raise NoComparison(f"compare={key}: no run here has set this key{hint}")
    return [each[kind] in kinds for each in settings]


def _with_counterparts(table: pd.DataFrame, key: str) -> pd.DataFrame:
    """Keep the settings that were run at two values or more. Only those choose the baseline."""
    options = _options(table) if short(key) in WITH_OPTIONS else ()
    rests = [sortable(without(context, *options)) for context in table["context"]]
    values = pd.Series(map(sortable_value, table["value"]))
    is_varied = values.groupby(pd.Series(rests)).transform("nunique") > 1
    if not is_varied.any():
        raise NoComparison(f"compare={key} needs runs that differ in it alone, and there are none")
    return table[is_varied.to_numpy()].reset_index(drop=True)


def has_default_sigma0(problem: Config) -> bool:
    sigma0, box = problem.get("sigma0"), problem.get("box")
    return sigma0 is None or (box is not None and sigma0 == np.ptp(box, axis=-1).max() / 2)


def _size(value: Any, config: Config, key: str) -> tuple[Any, ...]:
    """A count such as 2n sorts among plain counts by what it comes to."""
    return sortable_value(resolved(config)[key] if isinstance(value, Number) else value)


def _options(table: pd.DataFrame) -> set[str]:
    return {key for each in table["context"] for key in each if key.startswith("solver.options.")}


def _part_names(table: pd.DataFrame) -> dict[str, str]:
    """A part goes by its solver's name if that stands for it alone, or else by its function's."""
    solvers = table["config"].map(lambda config: config["solver"]["name"])
    names = {}
    for part, own in solvers.groupby(table["value"]):
        is_own = own.nunique() == 1 and not solvers.drop(own.index).isin(own).any()
        names[str(part)] = own.iloc[0] if is_own else part_name(str(part))
    return names


def _level(key: str, row: Any, own: set[str], part_names: dict[str, str]) -> Config:
    options = {short(name): row.context[name] for name in sorted(own & row.context.keys())}
    if key == "solver.name":
        return {"name": row.value}
    if short(key) in PARTS:
        name = f"the paper's {short(key)}" if row.value is None else part_names[row.value]
        return {"name": name, short(key): row.value} | options
    return {"name": f"{short(key)}={short_text(row.value)}", short(key): row.value} | options


def _baseline(key: str, levels: list[Config]) -> Config:
    """A default may differ from problem to problem."""
    is_one = len({sortable(level) for level in levels}) == 1
    return levels[0] if is_one else {"name": f"the default {short(key)}"}


def _tasks(table: pd.DataFrame, contexts: list[Config], is_baseline: pd.Series) -> list[Key]:
    """Solvers' names count only where nothing else tells two of them apart."""
    solvers = [config["solver"]["name"] for config in table["config"]]
    alike = pd.Series(solvers).groupby([table["curve"], pd.Series(map(sortable, contexts))])
    if alike.nunique().max() > 1:
        contexts = [c | {"solver name": name} for c, name in zip(contexts, solvers, strict=True)]
    # A setting is called after its baseline's problem, and its solver if there are several.
    baselines = {sortable(contexts[i]): table["config"][i] for i in np.flatnonzero(is_baseline)}
    named = [
        baselines.get(sortable(c), own) for c, own in zip(contexts, table["config"], strict=True)
    ]
    several = len({config["solver"]["name"] for config in baselines.values()}) > 1
    titles = [
        problem_title(config["problem"]) + f", {shown_name(config['solver']['name'])}" * several
        for config in named
    ]
    names = short_names(contexts)
    return keys([{names[key]: v for key, v in c.items()} for c in contexts], titles=titles)
