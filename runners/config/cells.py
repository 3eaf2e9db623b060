"""The problems and solvers of a grid. An override applies wherever its key exists."""

import copy
import itertools
from collections.abc import Iterator
from typing import Any

from omegaconf import DictConfig, OmegaConf

from problems.catalog import CONSTANTS, constants
from runners.config import schema
from runners.config.compose import CELL_GROUPS, Composer
from runners.config.overrides import group_of, key_of
from runners.errors import UserError

Choice = tuple[str, DictConfig]  # A config's name, and its node.


class Cells:
    def __init__(self, composer: Composer) -> None:
        self._composer = composer
        self._offered: set[str] = set()
        self._used: set[str] = set()

    def root(self, overrides: list[str]) -> DictConfig:
        """Return the job's config, but for its problem and its solver."""
        self._offered.update(text for text in overrides if group_of(text) in CELL_GROUPS)
        return self._compose([t for t in overrides if group_of(t) not in CELL_GROUPS], "experiment")

    def choices(self, group: str, entries: list[Any], overrides: list[str]) -> Iterator[Choice]:
        own = [text for text in overrides if group_of(text) == group]
        if chosen := [text for text in own if key_of(text) == group]:
            entries = [None]  # The command line replaces the experiment's list.
            self._used.update(chosen)
        # A profile or an experiment may choose the problem or the solver, or set their keys.
        context = self._composer.outline(overrides, with_hydra=False)
        for entry in entries:
            for use, changes in _variants(group, entry):
                choice = [f"{group}='{use}'"] if use else []
                composed = self._compose(context + choice + own, group)
                node = copy.deepcopy(composed[group])
                OmegaConf.set_struct(node, False)
                if group == "solver" and context:
                    self._drop_foreign_keys(node, choice + own, composed)
                for key, value in changes.items():
                    if not any(key_of(text) == f"{group}.{key}" for text in own):
                        node.merge_with({key: value})
                name = composed.hydra.runtime.choices[group]
                if not OmegaConf.is_interpolation(node, "name"):
                    node.name = node.get("name") or name
                yield name, node

    def refuse_unused(self) -> None:
        if unused := self._offered - self._used:
            raise UserError(f"unknown key {key_of(min(unused))!r}: nothing in this command has it")

    def _drop_foreign_keys(
        self, node: DictConfig, overrides: list[str], composed: DictConfig
    ) -> None:
        """Drop what an experiment has set for all solvers, and only other methods have."""
        others = {key for method in schema.SOLVERS for key in schema.solver_keys(method)}
        others -= set(schema.solver_keys(schema.method_of(node)))
        if foreign := others & set(node):
            name = composed.hydra.runtime.choices["solver"]
            plain = self._composer.compose([f"solver='{name}'"]).solver
            added = {key_of(text).removeprefix("solver.") for text in overrides if text[0] == "+"}
            for key in foreign - set(plain) - added:
                del node[key]

    def _compose(self, overrides: list[str], group: str) -> DictConfig:
        """Compose, leaving out the overrides of keys that this choice of `group` lacks."""
        keyed = [text for text in overrides if key_of(text).startswith(f"{group}.")]
        others = [text for text in overrides if text not in keyed]
        node = self._composer.compose(others)[group]
        listed = set(node.keys()) if node is not None else set()
        if group == "problem":
            # Every problem's config has the keys of all constants, but only its function's count.
            chosen = [text for text in keyed if key_of(text) == "problem.function"]
            function = self._composer.compose(others + chosen).problem.function
            listed -= set(CONSTANTS) - constants(function).keys()
            if function != node.function:
                others += [f"problem.{key}=null" for key in constants(node.function)]
        # A solver's file need not mention each key that its method takes.
        more = schema.solver_keys(schema.method_of(node)) if group == "solver" else ()
        fitting = [text for text in keyed if key_of(text).split(".")[1] in {*listed, *more}]
        self._offered.update(keyed)
        self._used.update(fitting)
        forced = [t if key_of(t).split(".")[1] in listed else _forced(t) for t in fitting]
        return self._composer.compose(others + forced)


def _forced(override: str) -> str:
    return override if override.startswith("~") else "++" + override.lstrip("+")


def _variants(group: str, entry: Any) -> Iterator[tuple[str | None, dict[str, Any]]]:
    """Yield a grid entry's config name and changes, once for each combination under `each`."""
    changes = dict(entry) if isinstance(entry, dict) else {"use": entry}
    use, each = changes.pop("use", None), changes.pop("each", {})
    if entry is not None and not isinstance(use, str):
        raise UserError(f"a grid's {group} is NAME or {{use: NAME, ...}}, not {entry}")
    if not (isinstance(each, dict) and all(isinstance(v, list) for v in each.values())):
        raise UserError(f"`each` holds a list of values for each key, not {each}")
    for values in itertools.product(*each.values()):
        yield use, changes | dict(zip(each, values, strict=True))
