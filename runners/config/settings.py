"""From a composed config to a checked setting: all that decides a run, apart from the seed."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from omegaconf import DictConfig, OmegaConf

from nlqn import arguments
from nlqn.job import VARIANTS, configure
from problems.catalog import FUNCTIONS
from runners.config import schema
from runners.errors import UserError
from runners.run.instance import limits, plain_function
from runners.run.user_code import load_callable
from runners.store.fingerprint import run_code
from runners.store.ids import Setting

MAX_RUNS = 1_000_000
MAX_DIMENSION = 1_000_000
MAX_MATRIX_DIMENSION = 10_000  # For a rotation, and for the problems that hold an n × n matrix.
MATRIX_FUNCTIONS = ("waves", "lennard_jones")
CUSTOM_KEYS = ("file", "fun", "jac")
MAY_BE_ZERO = ("restarts", "temperature", "rho", "ftol", "gtol", "stall", "seed")


def typed(node: Any, types: dict[str, Any], key: str, default: str | None = None) -> dict[str, Any]:
    """Return `node` as plain data, checked against the schema that its `key` selects."""
    data = plain(node)
    kind = data.get(key, default) if isinstance(data, dict) else None
    if not isinstance(kind, str) or kind not in types:
        raise UserError(f"{key} must be one of {', '.join(types)}, not {kind!r}")
    return plain(OmegaConf.merge(OmegaConf.structured(types[kind]), data))


def plain(node: Any) -> Any:
    if not OmegaConf.is_config(node):
        return node
    return OmegaConf.to_container(node, resolve=True, throw_on_missing=True)


def check_positive(group: str, config: dict[str, Any]) -> None:
    for key, value in config.items():
        for number in value if isinstance(value, list) else [value]:
            if type(number) in (int, float) and not (number == 0 and key in MAY_BE_ZERO):
                arguments.number_between(f"{group}.{key}", number, 0, math.inf)


def seed_list(seeds: Any) -> Sequence[int]:
    if not isinstance(seeds, list):
        count = arguments.whole_number("seeds", seeds)
        refuse_too_many(count)
        return range(count)
    if not seeds or not all(type(seed) is int and 0 <= seed < 2**63 for seed in seeds):
        raise UserError(f"a list of seeds needs whole numbers from 0 to 2**63 - 1, not {seeds}")
    return list(dict.fromkeys(seeds))


def refuse_too_many(runs: int) -> None:
    if runs > MAX_RUNS:
        raise UserError(f"{runs:,} runs are more than the limit of {MAX_RUNS:,} for one command")


def build_setting(cell: DictConfig, budget: Any, folders: list[Path]) -> Setting:
    """`folders` are searched for users' files that are not in the working directory."""
    problem = _problem(plain(cell.problem), folders)
    solver = _solver(typed(cell.solver, schema.SOLVERS, "method"), problem["dim"], folders)
    budget = arguments.whole_number("budget", cell.problem.budget if budget is None else budget)
    config = {"problem": problem, "solver": solver, "budget": budget}
    return Setting(config, run_code(config))


def _problem(problem: dict[str, Any], folders: list[Path]) -> dict[str, Any]:
    function = problem["function"]
    if function != "custom" and function not in FUNCTIONS:
        raise UserError(f"problem.function must be custom or one of {', '.join(FUNCTIONS)}")
    dim = problem["dim"] = arguments.whole_number("problem.dim", problem["dim"])
    holds_matrix = problem["rotate"] or function in MATRIX_FUNCTIONS
    if dim > (limit := MAX_MATRIX_DIMENSION if holds_matrix else MAX_DIMENSION):
        raise UserError(f"problem.dim={dim:,} is more than this problem's limit of {limit:,}")
    _fill_box(problem)
    check_positive("problem", {key: problem[key] for key in ("sigma0", "gap")})

    if function == "custom":
        for key in CUSTOM_KEYS:
            if not problem[key]:
                raise UserError(f"a custom problem needs problem.{key}")
        problem["file"] = _existing_file(problem["file"], folders)
    elif any([problem.pop(key) for key in CUSTOM_KEYS]):  # noqa: C419 (all must be popped)
        raise UserError("problem.file, problem.fun and problem.jac need problem=custom")

    built = plain_function(problem)
    if problem["minimum"] is None:
        problem["minimum"] = built.minimum
    else:
        arguments.number_between("problem.minimum", problem["minimum"], -math.inf, math.inf)
    if (problem["rotate"] or problem["shift"]) and problem["bounds"] and built.minimizer is None:
        raise UserError("problem.rotate and problem.shift would move the minimum out of the bounds")
    # These have done their work, and would only split equal runs.
    for key in ("advice", "budget", "default_box", "check_gradient"):
        del problem[key]
    return problem


def _fill_box(problem: dict[str, Any]) -> None:
    """Check the box and the bounds, give them one spelling, and fill in what follows from them."""
    dim = problem["dim"]
    bounds = _limits("bounds", problem["bounds"] or [None, None], dim)
    if problem["box"] is None:
        default = _limits("default_box", problem["default_box"], dim)
        box = np.where(np.isfinite(bounds).all(axis=0), bounds, np.clip(default, *bounds))
    else:
        box = _limits("box", problem["box"], dim)
    box = np.clip(box, *bounds)
    if not (np.isfinite(box).all() and (box[0] < box[1]).all()):
        raise UserError("problem.box must be finite and must overlap problem.bounds")
    problem["box"] = _pairs(box)
    problem["bounds"] = _pairs(bounds) if np.isfinite(bounds).any() else None
    if problem["sigma0"] is None:
        problem["sigma0"] = float((box[1] - box[0]).max() / 2)


def _limits(key: str, pairs: Any, dim: int) -> Any:
    try:
        rows = limits(pairs, dim)
    except (TypeError, ValueError):
        rows = None
    if rows is None or not (rows[0] < rows[1]).all():
        raise UserError(f"problem.{key} must be [low, high] with low < high, or {dim} such pairs")
    return rows


def _pairs(rows: Any) -> Any:
    pairs = rows.T.astype(object)
    pairs[np.isinf(rows.T)] = None
    return (pairs[0] if (rows == rows[:, :1]).all() else pairs).tolist()


def _solver(solver: dict[str, Any], dim: int, folders: list[Path]) -> dict[str, Any]:
    check_positive("solver", solver)
    if solver["method"] in VARIANTS:
        options = {key: v for key, v in solver.items() if key not in ("name", "method")}
        configure(solver["method"], dim, **options)
    elif solver["method"] == "custom":
        solver["file"] = _existing_file(solver["file"], folders)
        load_callable(solver["file"], solver["fun"])
    return solver


def _existing_file(name: str, folders: list[Path]) -> str:
    for folder in (Path(), *folders):
        if (path := folder / Path(name).expanduser()).is_file():
            return str(path.resolve())
    raise UserError(f"the file {name} does not exist")
