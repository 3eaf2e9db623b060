"""Checked plain values out of composed configs."""

import contextlib
import math
import re
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from nlqn.core import arguments
from runners.errors import UserError

MAX_RUNS = 1_000_000
MAX_BUDGET = 10**12  # Over ten days, even at a microsecond for each evaluation.
PER_DIMENSION = re.compile(r"(\d*\.?\d+(?:e-?\d\d?)?)?\s*\*?\s*n\s*([-+]\s*\d+)?")
MAY_BE_ZERO = ("restarts", "temperature", "rho", "ftol", "gtol", "stall", "seed", "steps")


def typed(node: Any, types: dict[str, Any], key: str, default: str | None = None) -> dict[str, Any]:
    """Return `node` as plain data, checked against the schema that its `key` selects."""
    data = plain(node)
    kind = data.get(key, default) if isinstance(data, dict) else None
    if not isinstance(kind, str) or kind not in types:
        raise UserError(f"{key} must be one of {', '.join(types)}, not {kind!r}")
    return plain(OmegaConf.merge(OmegaConf.structured(types[kind]), data))


def plain(node: Any) -> Any:
    if not OmegaConf.is_config(node):
        return node
    return OmegaConf.to_container(node, resolve=True, throw_on_missing=True)


def raw(node: Any) -> Any:
    """Return plain data with its interpolations unresolved."""
    return OmegaConf.to_container(node) if OmegaConf.is_config(node) else node


def listed(value: Any) -> list[Any]:
    """Return a key's values, of which there may be none, one or a list."""
    value = plain(value)
    return value if isinstance(value, list) else [] if value is None else [value]


def path(name: Any) -> Path:
    return Path(str(name)).expanduser()


def number(value: Any) -> Any:
    """Read quoted numbers as a structured config does, also where the schema must be loose."""
    if isinstance(value, list):
        return [number(item) for item in value]
    for kind in (int, float) if isinstance(value, str) else ():
        with contextlib.suppress(ValueError):
            return kind(value)
    return value


def count(name: str, value: Any) -> int:
    return arguments.whole_number(name, number(value))


def for_dimension(value: Any, dim: int) -> Any:
    """Resolve a count such as 2n, 0.5n or n+1, rounding up. Any other value is left alone."""
    if not (isinstance(value, str) and (found := PER_DIMENSION.fullmatch(value.replace("_", "")))):
        return value
    factor, offset = found.groups()
    return math.ceil(Fraction(factor or 1) * dim) + int((offset or "0").replace(" ", ""))


def budget(value: Any, dim: int) -> int:
    evaluations = number(for_dimension(value, dim))
    if type(evaluations) in (int, float) and evaluations > MAX_BUDGET:
        raise UserError(f"budget={value} is more than the limit of {MAX_BUDGET:,} evaluations")
    return count("budget", evaluations)


def check_positive(group: str, config: dict[str, Any]) -> None:
    for key, value in config.items():
        for item in value if isinstance(value, list) else [value]:
            if type(item) in (int, float) and not (item == 0 and key in MAY_BE_ZERO):
                arguments.number_between(f"{group}.{key}", item, 0, math.inf)


def seed_list(seeds: Any) -> Sequence[int]:
    if not isinstance(seeds := number(seeds), list):
        refuse_too_many(count("seeds", seeds))
        return range(count("seeds", seeds))
    if not seeds or not all(type(seed) is int and 0 <= seed < 2**63 for seed in seeds):
        raise UserError(f"a list of seeds needs whole numbers from 0 to 2**63 - 1, not {seeds}")
    return list(dict.fromkeys(seeds))


def refuse_too_many(runs: float) -> None:
    if runs > MAX_RUNS:
        raise UserError(f"{runs:,.0f} runs are more than the limit of {MAX_RUNS:,} for one command")


def existing_file(name: str, folders: list[Path]) -> str:
    """`folders` are searched for a file that is not in the working directory."""
    for folder in (Path(), *folders):
        if (file := folder / path(name)).is_file():
            return str(file.resolve())
    raise UserError(f"the file {name} does not exist")
