"""Problems and solvers as keys, which are equal and sort by their settings alone.

A key also carries its label, for drawing and writing. A label names the settings in which the key
differs from others of its name, so it depends on the runs at hand, and it identifies nothing.
"""

import os
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from figures.output.presentation import shown_name
from figures.statistics.settings import PARTS, Config, Number, as_text

LONGEST_VALUE = 40
SORT_ORDER = {"name": -3, "number": -2, "which": -2, "rotate": -1, "shift": -1, "budget": 1}


@dataclass(frozen=True, order=True)
class Key:
    value: tuple[Any, ...]
    settings: Config = field(compare=False)
    shown: Config = field(compare=False)  # The settings that the label names.
    title: str = field(compare=False)  # The label is the title and then the details.
    details: str = field(compare=False)

    def __str__(self) -> str:
        return self.title + self.details


def keys(
    configs: Sequence[Config], always: Collection[str] = (), titles: Sequence[str] = ()
) -> list[Key]:
    """Each label has the title or the name, the settings that differ under it, and `always`."""
    titles = titles or [shown_name(config["name"]) for config in configs]
    seen: dict[tuple[str, str], set[Any]] = defaultdict(set)
    names = set().union(*configs)
    for title, config in zip(titles, configs, strict=True):
        for name in names:
            seen[title, name].add(sortable_value(config[name]) if name in config else None)

    folder, found = _shared_folder(configs), []
    alike: dict[str, dict[Any, int]] = defaultdict(dict)
    for title, config in zip(titles, configs, strict=True):
        value = sortable(config)
        shown = {k: v for k, v in config.items() if k in always or len(seen[title, k]) > 1}
        details = "".join(f" {name}={short_text(v, folder)}" for name, v in shown.items())
        # A shortened value, or a name that looks like a label, can still make two labels alike.
        count = alike[title + details].setdefault(value, len(alike[title + details]) + 1)
        found.append(Key(value, config, shown, title, details + f" #{count}" * (count > 1)))
    return found


def sortable(settings: Config) -> tuple[Any, ...]:
    """Return a frozen value that can be compared with that of any other settings."""
    return tuple(sorted((SORT_ORDER.get(k, 0), k, sortable_value(v)) for k, v in settings.items()))


def ranks(found: Iterable[Key]) -> dict[Key, int]:
    """Order keys whose labels differ only in numbers by value, and others as they first appear."""
    firsts: dict[Any, int] = {}
    places = {}
    for key in dict.fromkeys(found):
        words = {name: v for name, v in key.shown.items() if Number.of(v) is None}
        places[key] = firsts.setdefault((key.settings["name"], sortable(words)), len(firsts)), key
    return {key: rank for rank, key in enumerate(sorted(places, key=places.__getitem__))}


def sortable_value(value: Any) -> tuple[Any, ...]:
    if number := Number.of(value):
        return 1, number, isinstance(value, float)  # A user's code may tell 1 from 1.0.
    return (0,) if value is None else (2, isinstance(value, str), as_text(value))


def _shared_folder(configs: Sequence[Config]) -> str:
    """Return the folder of all files of Algorithm 1's parts, which a label need not show."""
    parts = (config.get(key) for config in configs for key in PARTS)
    folders = [os.path.dirname(part) for part in parts if part and os.path.isabs(part)]
    return os.path.join(os.path.commonpath(folders), "") if folders else ""


def short_text(value: Any, folder: str = "") -> str:
    text = f"{value:.6g}" if isinstance(value, float) else as_text(value)
    text = text.removeprefix(folder) if ":" in text else text
    return text if len(text) <= LONGEST_VALUE else "..." + text[-LONGEST_VALUE:]
