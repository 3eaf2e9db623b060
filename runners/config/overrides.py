"""Overrides as text: reading them, and expanding their sweeps."""

import contextlib
import itertools
import math
import re
from collections.abc import Iterable
from fractions import Fraction

from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import ChoiceSweep, Override, Quote, QuotedString, Transformer
from hydra.errors import HydraException

from runners.errors import UserError
from runners.store.fingerprint import REPLACEABLE

MAX_COMBINATIONS = 2000  # Each takes Hydra a few tenths of a second.
TEXT_KEYS = (
    *("results", "problem.file", "solver.file", "problem.name", "solver.name"),
    *("baseline", "problem.group", "hydra.run.dir", "hydra.sweep.dir"),
    *("out", "published", "style", *(f"solver.{part}" for part in REPLACEABLE)),
)
LIST_KEYS = {"results", "style"}
# An item that Hydra would read as a number or a truth value, and so spell in its own way.
NOT_READ_AS_TEXT = re.compile(
    r"(?<![^,\[(]) *([-+]?(?:[\d.][\d._e+-]*|inf|nan|true|false)) *(?![^,\])])", re.IGNORECASE
)


def key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


def group_of(override: str) -> str:
    return key_of(override).replace("/", ".").split(".")[0]


def is_group(name: str) -> bool:
    sources = GlobalHydra.instance().config_loader().get_sources()
    return any(source.is_group(name.partition("@")[0]) for source in sources)


def parse(texts: Iterable[str]) -> list[Override]:
    parser = OverridesParser.create(GlobalHydra.instance().config_loader())
    parser.functions.functions["range"] = _range
    return [_parse(text, parser) for text in texts]


def _range(start: float, stop: float | None = None, step: float = 1) -> ChoiceSweep:
    """List the values. Hydra's range may include its end, and `sort` changes its values."""
    given = (0, start, step) if stop is None else (start, stop, step)
    first, end, stride = (Fraction(str(number)) for number in given)
    kind = int if all(isinstance(number, int) for number in given) else float
    count = min(math.ceil((end - first) / stride), MAX_COMBINATIONS + 1)
    return ChoiceSweep(list=[kind(first + i * stride) for i in range(count)])


def _parse(text: str, parser: OverridesParser) -> Override:
    """Paths and names that Hydra's grammar rejects are taken as text."""
    key, _, value = text.partition("=")
    if re.search("[\udc80-\udcff]", value):  # Bytes that Python could not decode.
        raise UserError(f"{key} is no text in this locale's encoding: set PYTHONUTF8=1")
    readings = [_with_names_quoted(text), text]
    if key.lstrip("+") in TEXT_KEYS or not value.isascii():
        if not value:
            raise UserError(f"{key} needs a value")
        if value.startswith("[") and value.endswith("]") and key not in set(TEXT_KEYS) - LIST_KEYS:
            items = (_quoted(item.strip()) for item in value[1:-1].split(","))
            readings.append(f"{key}=[{','.join(items)}]")
        readings.append(f"{key}={_quoted(value)}")
    for reading in readings:
        with contextlib.suppress(HydraException, RecursionError):
            return parser.parse_overrides([reading])[0]
    raise UserError(f"cannot read {text!r}: an override is KEY=VALUE")


def _with_names_quoted(text: str) -> str:
    key, equals, value = text.partition("=")
    is_name = key_of(text) in (*TEXT_KEYS, "problem", "solver")
    is_bare = is_name and not re.search(r"""['"$]|range\(""", value)
    return key + equals + NOT_READ_AS_TEXT.sub(r"'\1'", value) if is_bare else text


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


def choices(override: Override) -> list[str]:
    if not override.is_sweep_override():
        return [str(override.input_line)]
    if not override.is_discrete_sweep():
        raise UserError(f"{override.input_line} has no list of values: use range(), or list them")
    if group_of(override.key_or_group) == "hydra":
        raise UserError(f"Hydra's own settings cannot be swept: {override.input_line}")
    values = override.sweep_iterator(Transformer.str)
    if not (texts := [f"{override.get_key_element()}={value}" for value in values]):
        raise UserError(f"{override.input_line} has no values")
    refuse_too_many(len(texts))
    return [_with_names_quoted(text) for text in texts]  # choice() has taken their quotes.
