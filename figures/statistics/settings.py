"""A run's settings under the keys of the command line, and how they are spelled."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeGuard

Config = dict[str, Any]
# What a stored config leaves out when it is not set.
UNSET = {"problem.noise": 0.0, "problem.gradient_noise": 0.0, "problem.units": 0.0}
PARTS = ("sampler", "model", "linesearch", "scaling")  # Of Algorithm 1, each as FILE:NAME.
PAPER_SAMPLES = 3  # Algorithm 1's k over n, where solver.k is null.


@dataclass(frozen=True, order=True)
class Number:
    """A number, or a count that follows the dimension, such as 2n."""

    is_per_dimension: bool
    value: float

    @staticmethod
    def of(value: Any) -> "Number | None":
        if isinstance(value, Number):
            return value
        return Number(False, value) if is_number(value) and not math.isnan(value) else None

    def __str__(self) -> str:
        if self.is_per_dimension:
            return f"{self.value:.6g}n"
        return f"{self.value:.10g}" if isinstance(self.value, float) else str(self.value)


def flat(config: Config, prefix: str = "") -> Config:
    """Return nested keys as dotted ones."""
    found: Config = {}
    for key, value in config.items():
        is_nested = isinstance(value, dict)
        found |= flat(value, f"{prefix}{key}.") if is_nested else {f"{prefix}{key}": value}
    return found


def resolved(config: Config) -> Config:
    """Return each setting under its Hydra key, with the numbers that a default stands for."""
    found = flat(config)
    found |= {key: value for key, value in UNSET.items() if key not in found}
    found["cost"] = found.pop("problem.cost", "paper")
    if found["solver.method"] == "paper" and found.get("solver.k") is None:
        found["solver.k"] = PAPER_SAMPLES * found["problem.dim"]
    return found


def as_columns(config: Config) -> Config:
    """Return the resolved settings for a row of a table, with each list as text."""
    return {key: as_text(v) if isinstance(v, list) else v for key, v in resolved(config).items()}


def with_own_name(config: Config) -> Config:
    """Call Algorithm 1 after the user's parts in it, unless the user has named it."""
    solver = config["solver"]
    parts = [part_name(solver[key]) for key in PARTS if solver.get(key)]
    is_unnamed = parts and solver["name"] == "nlqn"
    return config | {"solver": solver | {"name": "+".join(parts)}} if is_unnamed else config


def part_name(place: str) -> str:
    return place.rpartition(":")[2]


def without(settings: Config, *names: str) -> Config:
    return {name: value for name, value in settings.items() if name not in names}


def is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def per_dimension(configs: Sequence[Config], dims: Iterable[int]) -> list[Config]:
    """Spell a count as 2n where it follows the dimension, which a stored run does not say.

    One dimension's counts do so if, over n, they are more like another dimension's than as they
    are. Configs of different names are judged apart.
    """
    dims = list(dims)
    counts: dict[tuple[str, str], dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
    for config, dim in zip(configs, dims, strict=True):
        for key, value in config.items():
            if type(value) is int and value > 0:
                counts[config["name"], key][dim].add(value)
    follows = set()
    for (name, key), by_dim in counts.items():
        ratios = {dim: {Fraction(value, dim) for value in own} for dim, own in by_dim.items()}
        for dim in by_dim:
            if 0 < _likeness(dim, ratios) >= _likeness(dim, by_dim):
                follows.add((name, key, dim))
    return [
        {
            key: Number(True, v / dim)
            if (config["name"], key, dim) in follows and type(v) is int
            else v
            for key, v in config.items()
        }
        for config, dim in zip(configs, dims, strict=True)
    ]


def _likeness(dim: int, sets: dict[int, set[Any]]) -> float:
    """Return the largest Jaccard index of this dimension's set with another's."""
    others = (other for other_dim, other in sets.items() if other_dim != dim)
    return max((len(sets[dim] & other) / len(sets[dim] | other) for other in others), default=0)


def as_text(value: Any) -> str:
    is_plain = isinstance(value, str | Number)
    return str(value) if is_plain else json.dumps(value, separators=(",", ":"))
