"""From the command line to the checked list of everything to run."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from nlqn.arguments import whole_number
from runners.config import schema, settings
from runners.config.compose import Composer, explain, key_of
from runners.config.gradient_check import check_gradient
from runners.errors import UserError
from runners.store.ids import Run, Setting

CELL_GROUPS = ("problem", "solver")
MAX_JOBS = 1024


@dataclass
class Job:
    """One composed config: a grid of runs, or a study that runs no solver."""

    name: str | None  # The experiment's, if there is one.
    study: dict[str, Any] | None = None
    cells: list[tuple[Setting, Sequence[int]]] = field(default_factory=list)


@dataclass
class Plan:
    jobs: list[Job]
    results: Path
    workers: int
    evals_per_job: int
    launcher: str  # The class of Hydra's launcher.

    def runs(self) -> list[Run]:
        every = (Run(s, seed) for job in self.jobs for s, seeds in job.cells for seed in seeds)
        return list({run.run_id: run for run in every}.values())


def build_plan(composer: Composer, combinations: list[list[str]]) -> Plan:
    planner = _Planner(composer)
    try:
        jobs = [planner.job(overrides) for overrides in combinations]
        planner.finish()
        root = planner.roots[0]
        if any((r.results, r.jobs) != (root.results, root.jobs) for r in planner.roots):
            raise UserError("results and jobs cannot be swept")
        if not (root.jobs == -1 or 1 <= root.jobs <= MAX_JOBS):
            raise UserError(f"jobs must be -1 (all cores) or 1 to {MAX_JOBS}, not {root.jobs}")
        return Plan(
            jobs,
            Path(root.results).expanduser(),
            root.jobs,
            whole_number("evals_per_job", root.evals_per_job),
            root.hydra.launcher._target_,
        )
    except MissingMandatoryValue as error:
        raise UserError(f"{error.full_key} needs a value") from error
    except OmegaConfBaseException as error:
        raise UserError(explain(error)) from error
    except ValueError as error:
        raise UserError(str(error)) from error


class _Planner:
    """An override such as `solver.k=9` applies wherever its key exists: once at least."""

    def __init__(self, composer: Composer) -> None:
        self._composer = composer
        self.roots: list[DictConfig] = []
        self._offered: set[str] = set()
        self._used: set[str] = set()
        self._to_check: dict[str, dict[str, Any]] = {}
        self._run_count = 0

    def job(self, overrides: list[str]) -> Job:
        common = [text for text in overrides if _group(text) not in CELL_GROUPS]
        root = self._compose(common, "experiment")
        self.roots.append(root)
        self._offered.update(text for text in overrides if _group(text) in CELL_GROUPS)
        name = root.hydra.runtime.choices.get("experiment")
        # Without an experiment, the one grid is the config's own problem and solver.
        experiment: dict[str, Any] = {"grids": [{"problems": [None], "solvers": [None]}]}
        if root.experiment is not None:
            experiment = settings.typed(root.experiment, schema.EXPERIMENTS, "kind", "grids")
        if "grids" not in experiment:
            settings.check_positive("experiment", experiment)
            return Job(name, study=experiment)

        job = Job(name)
        for grid in experiment["grids"]:
            levels = [{key: settings.plain(root[key]) for key in ("seeds", "budget")}]
            levels += [grid, experiment, {"seeds": root.default_seeds}]
            seeds, budget = settings.seed_list(_first("seeds", levels)), _first("budget", levels)
            for cell in self._cells(root, grid, overrides):
                self._run_count += len(seeds)
                settings.refuse_too_many(self._run_count)
                setting = settings.build_setting(cell, budget, self._composer.user_folders)
                job.cells.append((setting, seeds))
                if cell.problem.function == "custom" and cell.problem.check_gradient:
                    self._to_check[str(setting.config["problem"])] = setting.config["problem"]
        if not job.cells:
            raise UserError(f"experiment {name} has no runs")
        return job

    def finish(self) -> None:
        if unused := self._offered - self._used:
            raise UserError(f"unknown key {key_of(min(unused))!r}: nothing in this command has it")
        for problem in self._to_check.values():
            check_gradient(problem)

    def _cells(
        self, root: DictConfig, grid: dict[str, Any], overrides: list[str]
    ) -> Iterator[DictConfig]:
        shared = {key: root[key] for key in ("seeds", "budget")}
        solvers = list(self._nodes("solver", grid["solvers"], overrides))
        for problem in self._nodes("problem", grid["problems"], overrides):
            for solver in solvers:
                yield OmegaConf.create({**shared, "problem": problem, "solver": solver})

    def _nodes(self, group: str, entries: list[Any], overrides: list[str]) -> Iterator[DictConfig]:
        own = [text for text in overrides if _group(text) == group]
        if chosen := [text for text in own if key_of(text) == group]:
            entries = [None]  # The command line replaces the experiment's list.
            self._used.update(chosen)
        # A user's profile or experiment may choose the problem or the solver itself.
        context = [text for text in overrides if key_of(text) in ("profile", "experiment")]
        for entry in entries:
            changes = dict(entry) if isinstance(entry, dict) else {"use": entry}
            if entry is not None and not isinstance(changes.get("use"), str):
                raise UserError(f"a grid's {group} is NAME or {{use: NAME, ...}}, not {entry}")
            use = changes.pop("use")
            choice = [f"{group}='{use}'"] if use else context
            composed = self._compose(choice + own, group)
            node = copy.deepcopy(composed[group])
            OmegaConf.set_struct(node, False)
            for key, value in changes.items():
                if not any(key_of(text) == f"{group}.{key}" for text in own):
                    node.merge_with({key: value})
            node.name = node.get("name") or composed.hydra.runtime.choices[group]
            yield node

    def _compose(self, overrides: list[str], group: str) -> DictConfig:
        """Compose, leaving out the overrides of keys that this choice of `group` lacks."""
        keyed = [text for text in overrides if key_of(text).startswith(f"{group}.")]
        others = [text for text in overrides if text not in keyed]
        node = self._composer.compose(others)[group]
        known = {"name", *node.keys()} if node is not None else set()
        fitting = [text for text in keyed if key_of(text).split(".")[1] in known]
        self._offered.update(keyed)
        self._used.update(fitting)
        # The schemas allow any solver a name, which its file need not mention.
        forced = [f"++{t}" if t.startswith("solver.name=") else t for t in fitting]
        return self._composer.compose(others + forced)


def _group(override: str) -> str:
    return key_of(override).split(".")[0]


def _first(key: str, levels: list[dict[str, Any]]) -> Any:
    return next((level[key] for level in levels if level.get(key) is not None), None)
