"""From the command line to the checked list of everything to run."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf, read_write
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from runners.config import hydra_settings, schema, values
from runners.config.added_keys import references
from runners.config.cells import Cells, Choice
from runners.config.compose import Composer
from runners.config.gradient_check import check_gradient
from runners.config.messages import explain
from runners.config.problem import complete_problem
from runners.config.settings import build_setting
from runners.errors import UserError
from runners.run.costs import COSTS, DEFAULT_COST
from runners.store.ids import Run, Setting

MAX_JOBS = 1024


@dataclass
class Job:
    """One composed config: a grid of runs, or a study that runs no solver."""

    name: str | None  # The experiment's, if there is one.
    overrides: list[str]
    results: Path  # Of the study, or of the first cell.
    study: dict[str, Any] | None = None
    cells: list[tuple[Setting, Sequence[int], Path]] = field(default_factory=list)


@dataclass
class Plan:
    jobs: list[Job]
    workers: int
    evals_per_job: int
    launcher: hydra_settings.Launcher
    logs: Path  # Where a launcher writes.
    hydra: DictConfig
    hydra_files: dict[Path, str]
    warnings: list[str] = field(default_factory=list)
    references: set[str] = field(default_factory=set)  # The keys that interpolations name.
    checked: list[dict[str, Any]] = field(default_factory=list)  # Users' problems, called already.

    def runs(self) -> list[Run]:
        cells = (cell for job in self.jobs for cell in job.cells)
        every = (Run(setting, seed, folder) for setting, seeds, folder in cells for seed in seeds)
        return list({(run.run_id, run.results): run for run in every}.values())


def build_plan(composer: Composer, combinations: list[list[str]]) -> Plan:
    planner = _Planner(composer)
    try:
        jobs = [planner.job(overrides, number) for number, overrides in enumerate(combinations)]
        return planner.finish(jobs)
    except MissingMandatoryValue as error:
        raise UserError(f"{error.full_key} needs a value") from error
    except OmegaConfBaseException as error:
        raise UserError(explain(error)) from error
    except ValueError as error:
        raise UserError(str(error)) from error


class _Planner:
    """Each cell is resolved as a whole config, so that any key can refer to any other."""

    def __init__(self, composer: Composer) -> None:
        self._composer, self._cells = composer, Cells(composer)
        self._to_check: dict[str, dict[str, Any]] = {}
        self._hydra_files: dict[Path, str] = {}
        self._plan: Plan | None = None
        self._run_count = 0
        self._warnings: list[str] = []
        self._references: set[str] = set()

    def job(self, overrides: list[str], number: int) -> Job:
        config = self._composer.activated(self._cells.root(overrides), overrides, number)
        hydra_settings.refuse_unsupported(config.hydra)
        self._references |= references(config)
        name = config.hydra.runtime.choices.get("experiment")
        # Without an experiment, the one grid is the config's own problem and solver.
        grids: list[dict[str, Any]] = [{"problems": [None], "solvers": [None]}]
        if config.experiment is not None:
            if config.experiment.get("kind", "grids") != "grids":
                job = Job(name, overrides, self._enter(config, overrides))
                job.study = values.typed(config.experiment, schema.EXPERIMENTS, "kind")
                values.check_positive("experiment", job.study)
                return job
            grids = self._grids(config)

        cells = [
            self._cell(config, index, overrides)
            for index, grid in enumerate(grids)
            for _ in self._in_turn(config, grid, overrides)
        ]
        if not cells:
            raise UserError(f"experiment {name} has no runs")
        return Job(name, overrides, cells[0][2], cells=cells)

    def finish(self, jobs: list[Job]) -> Plan:
        self._cells.refuse_unused()
        for problem in self._to_check.values():
            check_gradient(problem)
        assert self._plan is not None
        self._plan.jobs, self._plan.warnings = jobs, list(dict.fromkeys(self._warnings))
        self._plan.references, self._plan.checked = self._references, [*self._to_check.values()]
        return self._plan

    def _grids(self, config: DictConfig) -> list[dict[str, Any]]:
        """Return the grids' lists. Interpolations in an entry's keys are left for its cells."""
        self._composer.set_running(config)
        typed = OmegaConf.merge(OmegaConf.structured(schema.Grids), values.raw(config.experiment))
        config.experiment = typed
        return [
            {key: [_entry(entry) for entry in grid[key]] for key in ("problems", "solvers")}
            for grid in config.experiment.grids
        ]

    def _in_turn(
        self, config: DictConfig, grid: dict[str, Any], overrides: list[str]
    ) -> Iterator[None]:
        """Put each problem and solver of the grid into the config."""
        solvers = list(self._cells.choices("solver", grid["solvers"], overrides))
        for problem in self._cells.choices("problem", grid["problems"], overrides):
            _choose(config, "problem", problem)
            for solver in solvers:
                _choose(config, "solver", solver)
                yield

    def _cell(
        self, config: DictConfig, grid: int, overrides: list[str]
    ) -> tuple[Setting, Sequence[int], Path]:
        self._composer.set_running(config)
        self._references |= references(config.problem) | references(config.solver)
        problem = complete_problem(config.problem, self._composer.user_folders, self._warnings)
        folder = self._enter(config, overrides)
        levels = [config, {"seeds": config.default_seeds, "budget": config.problem.budget}]
        if config.experiment is not None:
            levels[1:1] = [config.experiment.grids[grid], config.experiment]
        seeds = values.seed_list(_first("seeds", levels))
        self._run_count += len(seeds)
        values.refuse_too_many(self._run_count)
        budget = _first("budget", levels)
        problem |= _cost(_first("cost", levels))
        setting = build_setting(problem, config.solver, budget, self._composer.user_folders)
        if problem["function"] == "custom" and config.problem.check_gradient:
            self._to_check[str(problem)] = problem
        return setting, seeds, folder

    def _enter(self, config: DictConfig, overrides: list[str]) -> Path:
        """Note what holds for the whole command, and return the results folder."""
        self._composer.set_running(config)
        self._hydra_files |= hydra_settings.own_files(config, self._composer.is_multirun)
        launcher = (
            self._plan.launcher if self._plan else hydra_settings.launcher(config.hydra, overrides)
        )
        workers = config.jobs if config.jobs != -1 else launcher.options.get("n_jobs", -1)
        if not (workers == -1 or 1 <= workers <= MAX_JOBS):
            raise UserError(f"jobs must be -1 (all cores) or 1 to {MAX_JOBS}, not {workers}")
        folder, *more = hydra_settings.results_folders(config, overrides)
        if more:
            raise UserError("runs go into one folder: only report and export take results=[a,b]")
        if self._plan is None:
            size = values.count("evals_per_job", config.evals_per_job)
            logs = Path(os.path.abspath(os.path.expanduser(config.hydra.sweep.dir)))
            self._plan = Plan([], workers, size, launcher, logs, config.hydra, self._hydra_files)
        if workers != self._plan.workers:
            raise UserError("jobs cannot be swept")
        return folder


def _cost(name: str | None) -> dict[str, str]:
    """It is stored with the problem, since runs that are counted differently do not compare."""
    if name not in (None, *COSTS):
        raise UserError(f"cost must be {' or '.join(COSTS)}, not {name!r}")
    return {} if name is None or name == DEFAULT_COST else {"cost": name}


def _choose(config: DictConfig, group: str, choice: Choice) -> None:
    with read_write(config.hydra):
        config.hydra.runtime.choices[group], config[group] = choice


def _entry(entry: Any) -> Any:
    if not isinstance(entry, DictConfig):
        return values.plain(entry)
    return values.raw(entry) | {
        key: values.plain(entry[key]) for key in ("use", "each") if key in entry
    }


def _first(key: str, levels: list[Any]) -> Any:
    given = (level.get(key) for level in levels)
    return values.plain(next((value for value in given if value is not None), None))
