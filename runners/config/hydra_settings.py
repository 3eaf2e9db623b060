"""What the settings under `hydra` mean here. Those that cannot take effect are refused."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.core.utils import configure_log
from omegaconf import DictConfig, OmegaConf

from runners.config import values
from runners.config.overrides import key_of
from runners.errors import UserError
from runners.store.files import write_atomically

DEFAULT_RESULTS, DEFAULT_RUN_DIR, DEFAULT_SWEEP_DIR = "results", "${results}", "${results}/hydra/"
MAX_JOBS = 1024
JOBLIB_DEFAULTS = (None, 0, "loky", "processes", "2*n_jobs", "auto", "r")
EXCLUSIVE = {"mem_gb": {"mem", "mem_per_cpu", "mem_per_gpu"}, "cpus_per_task": {"cpus_per_gpu"}}


@dataclass(frozen=True)
class Launcher:
    kind: str  # The name of its class.
    options: dict[str, Any]
    workers: int
    evals_per_job: int
    logs: Path
    hydra: DictConfig


def refuse_unsupported(node: DictConfig) -> None:
    """A job here is many runs in shared processes, so nothing can be done around each job."""
    logging = node.runtime.choices.get("hydra/job_logging")
    for name, is_set, reason in (
        ("hydra.job.chdir", node.job.chdir, "runs share processes; use results=DIR"),
        ("hydra.callbacks", node.callbacks, "runs are not Hydra jobs"),
        ("hydra/job_logging", logging not in ("none", "disabled"), "use hydra/hydra_logging"),
        ("hydra.job_logging", node.job_logging.get("handlers"), "use hydra.hydra_logging"),
        ("hydra/sweeper", not node.sweeper._target_.endswith("BasicSweeper"), "list the values"),
        ("hydra.sweeper.max_batch_size", node.sweeper.get("max_batch_size"), "use jobs=N"),
    ):
        if is_set:
            raise UserError(f"{name} is not supported: {reason}")


def launcher(config: DictConfig, overrides: list[str]) -> Launcher:
    options = values.plain(config.hydra.launcher)
    kind = options["_target_"].rpartition(".")[2]
    for key, value in options.items() if kind == "JoblibLauncher" else ():
        if key not in ("_target_", "n_jobs") and value not in JOBLIB_DEFAULTS:
            raise UserError(f"hydra.launcher.{key} is not supported: of joblib's keys, n_jobs is")
    if kind == "SlurmLauncher":
        _give_way(options, overrides)
    workers = config.jobs if config.jobs != -1 else options.get("n_jobs", -1)
    if not (workers == -1 or 1 <= workers <= MAX_JOBS):
        raise UserError(f"jobs must be -1 (all cores) or 1 to {MAX_JOBS}, not {workers}")
    size = values.count("evals_per_job", config.evals_per_job)
    logs = Path(os.path.abspath(values.path(config.hydra.sweep.dir)))
    return Launcher(kind, options, workers, size, logs, config.hydra)


def _give_way(options: dict[str, Any], overrides: list[str]) -> None:
    """Drop a default of ours where the user asks for the same resource in another way."""
    given = {key for key, value in options.items() if value is not None}
    given |= {key.replace("-", "_") for key in options.get("additional_parameters") or ()}
    for ours, rivals in EXCLUSIVE.items():
        if ours in given and (clashing := given & rivals):
            if f"hydra.launcher.{ours}" in map(key_of, overrides):
                raise UserError(f"Slurm takes hydra.launcher.{ours} or {min(clashing)}, not both")
            options[ours] = None


def apply(node: DictConfig, files: dict[Path, str]) -> None:
    """Worker processes and cluster jobs inherit the environment."""
    os.environ.update(values.plain(node.job.env_set))
    if (has_handlers := node.hydra_logging.get("handlers")) or node.verbose:
        configure_log(node.hydra_logging if has_handlers else None, node.verbose)  # type: ignore[arg-type]
    for path, text in files.items():
        write_atomically(path, text.encode())


def results_folders(config: DictConfig, overrides: list[str]) -> list[Path]:
    """`hydra.run.dir` stands in for `results`, unless that is given as firmly."""
    keys, run_dir = set(map(key_of, overrides)), _raw(config.hydra.run, "dir")
    is_firmer = "hydra.run.dir" in keys or _raw(config, "results") == DEFAULT_RESULTS
    follows = is_firmer and "results" not in keys and DEFAULT_RUN_DIR not in run_dir
    names = values.listed(config.hydra.run.dir if follows else config.results)
    if not names:
        raise UserError("results needs a folder")
    return [values.path(name) for name in names]


def own_files(config: DictConfig, is_multirun: bool) -> dict[Path, str]:
    """Return Hydra's record of a job, which is kept if the user has said where it goes."""
    node = config.hydra
    has_moved = _raw(node.run, "dir") != DEFAULT_RUN_DIR
    if is_multirun:
        has_moved = not _raw(node.sweep, "dir").startswith(DEFAULT_SWEEP_DIR)
    if not (has_moved or node.output_subdir):
        return {}
    folder = Path(node.runtime.output_dir, node.output_subdir or ".hydra")
    parts = {
        "config": OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"]),
        "hydra": OmegaConf.masked_copy(config, "hydra"),
        "overrides": node.overrides.task,
    }
    return {folder / f"{name}.yaml": OmegaConf.to_yaml(part) for name, part in parts.items()}


def _raw(node: DictConfig, key: str) -> str:
    return str(values.raw(OmegaConf.masked_copy(node, key))[key])
