"""From the command line to the checked list of everything to run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf, read_write

from runners.config import hydra_settings, limits, schema, studies, values
from runners.config.added_keys import references
from runners.config.cells import Cells, Choice
from runners.config.compose import Composer
from runners.config.gradient_check import check_gradient
from runners.config.messages import explained
from runners.config.options import PartOptions
from runners.config.problem import complete_problem
from runners.config.settings import build_setting, refuse_idle_keys
from runners.errors import UserError
from runners.run.costs import COSTS, DEFAULT_COST
from runners.store.ids import Run, Setting


@dataclass
class Job:
    """One composed config: a grid of runs, or a study that runs no solver."""

    name: str | None  # The experiment's, if there is one.
    overrides: list[str]
    results: Path  # Of the study, or of the first cell.
    study: dict[str, Any] | None = None
    cells: list[tuple[Setting, Sequence[int], Path]] = field(default_factory=list)


class Plan:
    """Each cell is resolved as a whole config, so that any key can refer to any other."""

    launcher: hydra_settings.Launcher

    @explained()
    def __init__(self, composer: Composer, combinations: list[list[str]]) -> None:
        limits.refuse_large_sweep(composer, combinations)
        self._composer, self._cells, self._run_count = composer, Cells(composer), 0
        self._options = PartOptions()
        self.hydra_files: dict[Path, str] = {}
        self.warnings: list[str] = []
        self.references: set[str] = set()  # The keys that interpolations name.
        self.checked: dict[str, dict[str, Any]] = {}  # Users' problems that may be called.
        self.jobs = [self._job(each, number) for number, each in enumerate(combinations)]
        self._cells.refuse_unused()
        self._options.refuse_unused()
        for problem in self.checked.values():
            check_gradient(problem)

    def runs(self) -> list[Run]:
        cells = (cell for job in self.jobs for cell in job.cells)
        every = (Run(setting, seed, folder) for setting, seeds, folder in cells for seed in seeds)
        return list({(run.unfinished_id, run.results): run for run in every}.values())

    def _job(self, overrides: list[str], number: int) -> Job:
        config = self._composer.activated(self._cells.root(overrides), overrides, number)
        hydra_settings.refuse_unsupported(config.hydra)
        self.references |= references(config)
        name = config.hydra.runtime.choices.get("experiment")
        # Without an experiment, the one grid is the config's own problem and solver.
        grids: list[dict[str, Any]] = [{"problems": [None], "solvers": [None]}]
        if config.experiment is not None:
            if config.experiment.get("kind", "grids") != "grids":
                return Job(name, overrides, *self._study(config, overrides))
            grids = self._grids(config)

        cells = [
            self._cell(config, index, overrides)
            for index, grid in enumerate(grids)
            for _ in self._in_turn(config, grid, overrides)
        ]
        if not cells:
            raise UserError(f"experiment {name} has no runs")
        return Job(name, overrides, cells[0][2], cells=cells)

    def _study(self, config: DictConfig, overrides: list[str]) -> tuple[Path, dict[str, Any]]:
        self._composer.set_running(config)
        study = studies.checked(config.experiment)
        if study["kind"] == "angles":
            problem = {"use": config.hydra.runtime.choices["problem"], "dim": study["dim"]}
            grid = {"problems": [problem], "solvers": [None]}
            next(self._in_turn(config, grid, list(filter(studies.bears_on_angles, overrides))))
            study = studies.of_angles(study, self._setting(config, [config]).config)
            self._options.note(config.solver, study["solver"])
        return self._enter(config, overrides), study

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
        levels = [config]
        if config.experiment is not None:
            levels += [config.experiment.grids[grid], config.experiment]
        setting = self._setting(config, levels)
        self._options.note(config.solver, setting.config["solver"])
        seeds = values.seed_list(_first("seeds", [*levels, {"seeds": config.default_seeds}]))
        self._run_count += len(seeds)
        values.refuse_too_many(self._run_count)
        return setting, seeds, self._enter(config, overrides)

    def _setting(self, config: DictConfig, levels: list[Any]) -> Setting:
        """The first of `levels` that has a budget, or a cost, decides it."""
        self._composer.set_running(config)
        self.references |= references(config.problem) | references(config.solver)
        problem = complete_problem(config.problem, self._composer.user_folders, self.warnings)
        problem |= _cost(_first("cost", levels))
        budget = _first("budget", [*levels, config.problem])
        setting = build_setting(problem, config.solver, budget, self._composer.user_folders)
        refuse_idle_keys(setting.config["solver"], config.problem.advice.shrink)
        if problem["function"] == "custom" and config.problem.check_gradient:
            self.checked[str(problem)] = problem
        return setting

    def _enter(self, config: DictConfig, overrides: list[str]) -> Path:
        """Note what holds for the whole command, and return the results folder."""
        self._composer.set_running(config)
        self.hydra_files |= hydra_settings.own_files(config, self._composer.is_multirun)
        launcher = hydra_settings.launcher(config, overrides)
        self.launcher = getattr(self, "launcher", launcher)  # The first cell's serves them all.
        if launcher.workers != self.launcher.workers:
            raise UserError("jobs cannot be swept")
        folder, *more = hydra_settings.results_folders(config, overrides)
        if more:
            raise UserError("runs go into one folder: only report and export take results=[a,b]")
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
    return values.raw(entry) | {k: values.plain(entry[k]) for k in ("use", "each") if k in entry}


def _first(key: str, levels: list[Any]) -> Any:
    given = (level.get(key) for level in levels)
    return values.plain(next((value for value in given if value is not None), None))
