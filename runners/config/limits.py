"""The size of a sweep, counted without composing each of its cells, which takes long."""

import math
from functools import cache
from typing import Any

from runners.config import values
from runners.config.compose import CELL_GROUPS, Composer
from runners.config.overrides import key_of
from runners.errors import UserError

MAX_CELLS = 50_000  # Each takes Hydra some hundredths of a second.


def refuse_large_sweep(composer: Composer, combinations: list[list[str]]) -> None:
    """What is faulty or interpolated counts as one here. The planner then checks it."""
    cells, runs, raw = 0, 0.0, cache(lambda kept: values.raw(composer.compose(list(kept))))
    for overrides in combinations:
        typed = {key_of(text): text.partition("=")[2] for text in overrides}
        config = raw(tuple(composer.outline(overrides)))
        experiment = _mapping(config.get("experiment"))
        for grid in map(_mapping, values.listed(experiment.get("grids", {}))):
            given = [typed.get("seeds"), config.get("seeds"), grid.get("seeds")]
            given += [typed.get("experiment.seeds"), experiment.get("seeds")]
            given += [typed.get("default_seeds"), config.get("default_seeds")]
            seeds = values.number(next(filter(None, given), 1))
            size = math.prod(_size(grid.get(f"{g}s", {})) for g in CELL_GROUPS if g not in typed)
            cells += size
            runs += size * (seeds if isinstance(seeds, int | float) else str(seeds).count(",") + 1)
        values.refuse_too_many(runs)
        if cells > MAX_CELLS:
            raise UserError(f"the command has more than the limit of {MAX_CELLS:,} settings")


def _size(entries: Any) -> int:
    repeats = (_mapping(_mapping(entry).get("each")) for entry in values.listed(entries))
    return sum(math.prod(len(values.listed(v)) for v in each.values()) for each in repeats)


def _mapping(node: Any) -> dict[str, Any]:
    return node if isinstance(node, dict) else {}
