"""`solver.options` of Algorithm 1. Like any key, each applies to the cells that have it."""

from typing import Any

from omegaconf import DictConfig

from runners.errors import UserError
from runners.run.parts import option_names


class PartOptions:
    """Collects the options of a whole command, to refuse one that no part in it names."""

    def __init__(self) -> None:
        self._offered: set[str] = set()
        self._existing: set[str] = set()

    def note(self, given: DictConfig, solver: dict[str, Any]) -> None:
        """Take a cell's solver, as it was composed and as it will be stored."""
        self._offered.update(map(str, given.get("options") or ()))
        self._existing.update(option_names(solver), map(str, solver.get("options", ())))

    def refuse_unused(self) -> None:
        if unused := self._offered - self._existing:
            known = ", ".join(sorted(self._existing))
            there = f"the options are {known}" if known else "no part of yours takes any"
            raise UserError(f"no part names the option solver.options.{min(unused)}: {there}")
