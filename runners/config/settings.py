"""From a composed config to a checked setting: all that decides a run, apart from the seed."""

import inspect
from pathlib import Path
from typing import Any

from omegaconf import DictConfig

from nlqn.api.variants import VARIANTS, configure
from nlqn.paper.algorithm import Paper
from problems.public.packages import require
from runners.config import schema, values
from runners.errors import UserError
from runners.run import parts
from runners.run.user_code import load_callable
from runners.store.fingerprint import REPLACEABLE, run_code
from runners.store.ids import Setting

PACKAGES = {"mlsl": "nlopt", "scatter": "pyscat"}
TAKE_CONSTRAINTS = ("adaptive", "multistart", "slsqp")
NEED_RESIDUALS = ("fit", "least_squares", "differential_evolution")
CHOICES = {"local": ("trf", "dogbox"), "scale": ("box", "jac")}


def build_setting(
    problem: dict[str, Any], solver_node: DictConfig, budget: Any, folders: list[Path]
) -> Setting:
    solver = _typed_solver(solver_node, problem["dim"])
    values.check_positive("solver", solver)
    method, takes_constraints = solver["method"], solver["method"] in TAKE_CONSTRAINTS
    if method in NEED_RESIDUALS:
        _check_fit(problem, solver)
    elif method in VARIANTS:
        _find_parts(solver, folders)
        apart = ("name", "method", *schema.PARTS)
        configure(method, problem["dim"], **{k: v for k, v in solver.items() if k not in apart})
    elif solver.get("tail", 1) > 1 or solver.get("second_momentum", 0) >= 1:
        raise UserError("solver.tail must be at most 1, and Adam's second_momentum below 1")
    elif method in PACKAGES:
        require(PACKAGES[method], f"solver={solver['name']}")
    elif method == "custom":
        solver["file"] = values.existing_file(solver["file"], folders)
        names = inspect.signature(load_callable(solver["file"], solver["fun"])).parameters
        takes_constraints = "constraints" in names
        if {"residuals", "jacobian"} & names.keys() - solver["options"].keys():
            _check_fit(problem, solver)
    if "ctol" in problem and not takes_constraints:
        raise UserError(
            f"solver={solver['name']} cannot take the constraints of problem={problem['name']}: "
            "use nlqn_adaptive, slsqp, multistart, or a custom solver that takes `constraints`"
        )
    config = {"problem": problem, "solver": solver, "budget": values.budget(budget, problem["dim"])}
    return Setting(config, run_code(config))


def _typed_solver(node: DictConfig, dim: int) -> dict[str, Any]:
    given = values.plain(node)
    given["method"] = schema.method_of(given)
    if given["method"] is None:
        raise UserError(
            f"solver={given['name']} needs the keys file and fun, or `defaults: [SOLVER, _self_]`"
        )
    if given["method"] == "paper":  # A file need not start from ours.
        given |= {key: v for key, v in vars(Paper()).items() if key not in given}
    for key, kind in schema.solver_keys(given["method"]).items():
        if key in given and kind in (int, int | None):
            given[key] = values.for_dimension(given[key], dim)
    solver = values.typed(given, schema.SOLVERS, "method")
    # A part that is not replaced is not stored, so that a new kind of part changes no run's id.
    return {key: v for key, v in solver.items() if v is not None or key not in REPLACEABLE}


def refuse_idle_keys(solver: dict[str, Any], default_shrink: float) -> None:
    """A key of one of the paper's parts would label runs without changing them."""
    papers = vars(Paper(shrink=default_shrink))
    for part, keys in (("scaling", schema.SCALING), ("linesearch", schema.LINE_SEARCH)):
        for key in keys if part in solver else ():
            if solver[key] != papers[key]:
                raise UserError(
                    f"solver.{key} belongs to the paper's {part}, not to yours, which gets "
                    "+solver.options.NAME"
                )


def _find_parts(solver: dict[str, Any], folders: list[Path]) -> None:
    """Give the user's parts of Algorithm 1 their whole paths, and keep the options they name."""
    for key in filter(solver.__contains__, REPLACEABLE):
        file, _, name = solver[key].rpartition(":")
        if not (file and name):
            raise UserError(f"solver.{key} must be FILE.py:NAME, not {solver[key]!r}")
        solver[key] = f"{values.existing_file(file, folders)}:{name}"
    parts.check(solver)
    keep_named_options(solver)


def keep_named_options(solver: dict[str, Any]) -> None:
    names = parts.option_names(solver)
    if named := {name: v for name, v in solver.pop("options", {}).items() if name in names}:
        solver["options"] = named


def _check_fit(problem: dict[str, Any], solver: dict[str, Any]) -> None:
    if not (problem["function"] in ("fit", "plain") or "residuals" in problem):
        raise UserError(
            f"solver={solver['name']} needs residuals, and problem={problem['name']} has none: "
            "use problem=fit or plain, or problem=custom with problem.residuals"
        )
    if "noise" in problem:
        raise UserError(f"solver={solver['name']} needs residuals, which problem.noise takes away")
    for key, choices in CHOICES.items():
        if solver.get(key, choices[0]) not in choices:
            raise UserError(f"solver.{key} must be {' or '.join(choices)}, not {solver[key]!r}")
