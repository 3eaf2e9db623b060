"""From a composed config to a checked setting: all that decides a run, apart from the seed."""

import inspect
from pathlib import Path
from typing import Any

from omegaconf import DictConfig

from nlqn.api.job import VARIANTS, configure
from problems.public.packages import require
from runners.config import schema, values
from runners.errors import UserError
from runners.run.solvers.custom import required
from runners.run.user_code import load_callable
from runners.store.fingerprint import run_code
from runners.store.ids import Setting

PACKAGES = {"mlsl": "nlopt", "scatter": "pyscat"}
TAKE_CONSTRAINTS = ("adaptive", "multistart", "slsqp")
NEED_RESIDUALS = ("fit", "least_squares", "differential_evolution")
CHOICES = {"local": ("trf", "dogbox"), "scale": ("box", "jac")}


def build_setting(
    problem: dict[str, Any], solver_node: DictConfig, budget: Any, folders: list[Path]
) -> Setting:
    solver = values.typed(solver_node, schema.SOLVERS, "method")
    values.check_positive("solver", solver)
    method, takes_constraints = solver["method"], solver["method"] in TAKE_CONSTRAINTS
    if method in NEED_RESIDUALS:
        _check_fit(problem, solver)
    elif method in VARIANTS:
        options = {key: v for key, v in solver.items() if key not in ("name", "method")}
        configure(method, problem["dim"], **options)
    elif method == "adam" and (solver["tail"] > 1 or solver["second_momentum"] >= 1):
        raise UserError("solver.tail must be at most 1, and solver.second_momentum below 1")
    elif method in PACKAGES:
        require(PACKAGES[method], f"solver={solver['name']}")
    elif method == "custom":
        solver["file"] = values.existing_file(solver["file"], folders)
        function = load_callable(solver["file"], solver["fun"])
        takes_constraints = "constraints" in inspect.signature(function).parameters
        if {"residuals", "jacobian"} & set(required(function, solver["options"])):
            _check_fit(problem, solver)
    if "ctol" in problem and not takes_constraints:
        raise UserError(
            f"solver={solver['name']} cannot take the constraints of problem={problem['name']}: "
            "use nlqn_adaptive, slsqp, multistart, or a custom solver that takes `constraints`"
        )
    config = {"problem": problem, "solver": solver, "budget": values.count("budget", budget)}
    return Setting(config, run_code(config))


def _check_fit(problem: dict[str, Any], solver: dict[str, Any]) -> None:
    if not (problem["function"] == "fit" or "residuals" in problem):
        raise UserError(
            f"solver={solver['name']} needs residuals, and problem={problem['name']} has none: "
            "use problem=fit, or problem=custom with problem.residuals"
        )
    if "noise" in problem:
        raise UserError(f"solver={solver['name']} needs residuals, which problem.noise takes away")
    for key, choices in CHOICES.items():
        if solver.get(key, choices[0]) not in choices:
            raise UserError(f"solver.{key} must be {' or '.join(choices)}, not {solver[key]!r}")
