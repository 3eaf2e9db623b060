"""Overrides as text: reading them, and expanding their sweeps."""

import contextlib
import itertools
import math
from collections.abc import Iterable

from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString, Transformer
from hydra.errors import HydraException

from runners.errors import UserError
from runners.text import from_command_line

MAX_COMBINATIONS = 2000  # Each takes Hydra a few tenths of a second.
TEXT_KEYS = (
    *("results", "problem.file", "solver.file", "problem.name", "solver.name"),
    *("baseline", "problem.group", "hydra.run.dir", "hydra.sweep.dir"),
    *("out", "published", "style", "solver.sampler", "solver.linesearch", "solver.scaling"),
)
LIST_KEYS = {"results", "style"}


def key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


def group_of(override: str) -> str:
    return key_of(override).replace("/", ".").split(".")[0]


def is_group(name: str) -> bool:
    sources = GlobalHydra.instance().config_loader().get_sources()
    return any(source.is_group(name.partition("@")[0]) for source in sources)


def parse(texts: Iterable[str]) -> list[Override]:
    parser = OverridesParser.create(GlobalHydra.instance().config_loader())
    return [_parse(from_command_line(text), parser) for text in texts]


def _parse(text: str, parser: OverridesParser) -> Override:
    """Paths and names that Hydra's grammar rejects are taken as text."""
    key, _, value = text.partition("=")
    readings = [text]
    if key in TEXT_KEYS or not value.isascii():
        if not value:
            raise UserError(f"{key} needs a value")
        if value.startswith("[") and value.endswith("]") and key not in set(TEXT_KEYS) - LIST_KEYS:
            items = (_quoted(item.strip()) for item in value[1:-1].split(","))
            readings.append(f"{key}=[{','.join(items)}]")
        readings.append(f"{key}={_quoted(value)}")
    for reading in readings:
        with contextlib.suppress(HydraException):
            return parser.parse_overrides([reading])[0]
    raise UserError(f"cannot read {text!r}: an override is KEY=VALUE")


def _quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()


def expand(overrides: list[Override]) -> list[list[str]]:
    """Return the overrides of each job of the sweep."""
    each = [choices(override) for override in overrides]
    refuse_too_many(math.prod(map(len, each)))
    return [list(combination) for combination in itertools.product(*each)]


def refuse_too_many(combinations: int) -> None:
    if combinations > MAX_COMBINATIONS:
        raise UserError(
            f"the sweep has more than the limit of {MAX_COMBINATIONS:,} combinations "
            "(seeds=N is one combination, whatever N is)"
        )


def not_a_sweep(override: Override) -> UserError:
    return UserError(
        f"{override.input_line} is a sweep: add -m, and list or range its values. "
        "For one list, write [a,b]; for text with a comma, put it in quotes"
    )


def choices(override: Override) -> list[str]:
    if not override.is_sweep_override():
        return [str(override.input_line)]
    if not override.is_discrete_sweep():
        raise not_a_sweep(override)
    if group_of(override.key_or_group) == "hydra":
        raise UserError(f"Hydra's own settings cannot be swept: {override.input_line}")
    values = itertools.islice(override.sweep_iterator(Transformer.str), MAX_COMBINATIONS + 1)
    if not (texts := [f"{override.get_key_element()}={value}" for value in values]):
        raise UserError(f"{override.input_line} has no values")
    return texts
