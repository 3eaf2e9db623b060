"""Keys that a command line adds with +, which Hydra accepts whether or not anything reads them."""

import re
from collections.abc import Collection, Iterable

from omegaconf import DictConfig

from runners.config import values
from runners.config.overrides import group_of, is_group, key_of

NAME_IN_INTERPOLATION = re.compile(r"\$\{(?:[\w.]+:)?\s*\.*([\w-]+)")


def references(config: DictConfig) -> set[str]:
    """Return the top-level keys that the config's interpolations may name."""
    return set(NAME_IN_INTERPOLATION.findall(str(values.raw(config))))


def unused(overrides: Iterable[str], used: Collection[str]) -> list[str]:
    """Return a warning for each added key whose top-level name is not in `used`."""
    added = (text for text in overrides if text[0] == "+" and not is_group(key_of(text)))
    keys = (key_of(text) for text in added if group_of(text) not in used)
    return [f"+{key} is ignored: nothing in this command uses it." for key in dict.fromkeys(keys)]
