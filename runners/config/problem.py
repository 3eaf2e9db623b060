"""From a problem's config to its checked and completed form, as it is stored with each run."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from omegaconf import DictConfig

from nlqn.core import arguments
from problems.catalog import CONSTANTS, FUNCTIONS, constants
from runners.config import values
from runners.errors import UserError
from runners.run import sets
from runners.run.instance import limits, plain_function

MAX_DIMENSION = 1_000_000
MAX_MATRIX_DIMENSION = 10_000  # For a rotation, and for the problems that hold an n × n matrix.
MATRIX_FUNCTIONS = ("waves", "lennard_jones", "thomson", "sensors", "phase_retrieval")
CUSTOM_KEYS = ("file", "fun", "jac")
# A key that is unset is not stored, so that adding a key changes no run's id.
OPTIONAL_KEYS = (
    *("number", "which", "x0", "data", "constraints", "units", "group", "residuals"),
    *("options", "minimizer", *CONSTANTS),
)
USED_UP = ["advice", "budget", "default_box", "check_gradient"]  # Not stored with a run.
MOST_DECADES = 30


def complete_problem(node: DictConfig, folders: list[Path], warnings: list[str]) -> dict[str, Any]:
    """`node` is given the dimension that a public set decides, for other keys to refer to."""
    facts = _facts_of_set(node)
    warnings += facts.get("warnings", ())
    problem = values.plain(node)
    function = problem["function"]
    if function != "custom" and function not in (*FUNCTIONS, *sets.SELECTORS):
        names = ", ".join((*FUNCTIONS, *sets.SELECTORS))
        raise UserError(f"problem.function must be custom or one of {names}")
    for key in ("minimum", "bounds", "x0", "box"):
        problem[key] = facts.get(key) if problem[key] is None else values.number(problem[key])
    dim = problem["dim"] = values.count("problem.dim", problem["dim"])
    holds_matrix = problem["rotate"] or function in MATRIX_FUNCTIONS
    if dim > (limit := MAX_MATRIX_DIMENSION if holds_matrix else MAX_DIMENSION):
        raise UserError(f"problem.dim={dim:,} is more than this problem's limit of {limit:,}")
    _fill_box(problem, facts.get("least_box"))
    values.check_positive("problem", {key: problem[key] for key in ("sigma0", "gap", "ctol")})
    _find_files(problem, folders)
    problem["group"] = problem["group"] or facts.get("group")
    problem["units"] = problem["units"] or None
    if problem["units"] is not None:
        arguments.number_between("problem.units", problem["units"], 0, MOST_DECADES)
    _fill_noise(problem)
    _fill_constants(problem)
    _check_minimizer(problem)
    for key in OPTIONAL_KEYS:
        if problem[key] in (None, [], {}):
            del problem[key]

    minimizer, is_constrained = None, facts.get("is_constrained")
    if function not in sets.SELECTORS:
        built = plain_function(problem)
        minimizer, is_constrained = built.minimizer, bool(built.constraints)
        problem["minimum"] = built.minimum if problem["minimum"] is None else problem["minimum"]
    if problem["minimum"] is not None:
        arguments.number_between("problem.minimum", problem["minimum"], -math.inf, math.inf)
    if problem["rotate"] or problem["shift"]:
        if is_constrained:
            raise UserError("problem.rotate and problem.shift cannot go with constraints")
        if problem["bounds"] and minimizer is None:
            raise UserError("problem.rotate and problem.shift may move the minimum out of bounds")
    for key in USED_UP + ["ctol"] * (not is_constrained):
        del problem[key]
    return problem


def _facts_of_set(node: DictConfig) -> dict[str, Any]:
    selector = sets.SELECTORS.get(node.function)
    for key in ("number", "which"):
        if key != selector and node[key] is not None:
            raise UserError(f"problem.{key} has no meaning for problem.function={node.function}")
    if selector is None:
        return {}
    dim = None if node.dim is None else values.count("problem.dim", node.dim)
    facts = sets.adapter(node.function).describe(node[selector], dim)
    if dim not in (None, fixed := facts.get("dim", dim)):
        raise UserError(f"this problem has {fixed} dimensions, not problem.dim={dim}")
    node.dim = fixed
    return facts


def _fill_noise(problem: dict[str, Any]) -> None:
    """A problem is stored with both keys, or with neither."""
    sizes = {key: problem.pop(key) for key in ("noise", "gradient_noise")}
    for key, size in sizes.items():
        if size is not None and not 0 <= size < math.inf:
            raise UserError(f"problem.{key} must be finite and at least 0, not {size}")
    if any(sizes.values()):
        noise = sizes["noise"] or 0.0
        problem |= {key: noise if size is None else size for key, size in sizes.items()}


def _fill_constants(problem: dict[str, Any]) -> None:
    usual = constants(problem["function"])
    for key in CONSTANTS:
        if problem[key] is None:
            problem[key] = usual.get(key)
        elif key not in usual:
            raise UserError(f"problem.{key} has no meaning for the function {problem['function']}")
        elif not 0 <= problem[key] < math.inf:  # A negative one would move the minimum.
            raise UserError(f"problem.{key} must be finite and at least 0, not {problem[key]}")


def _check_minimizer(problem: dict[str, Any]) -> None:
    if problem["minimizer"] is None:
        return
    if problem["function"] != "custom":
        raise UserError("problem.minimizer needs problem=custom")
    point = arguments.real_array("problem.minimizer", values.number(problem["minimizer"]))
    if point.shape not in ((), (problem["dim"],)) or not np.isfinite(point).all():
        raise UserError(
            f"problem.minimizer must be {problem['dim']} finite numbers, or one for all"
        )
    problem["minimizer"] = point.tolist()


def _find_files(problem: dict[str, Any], folders: list[Path]) -> None:
    data = problem["data"] or []
    names = [data] if isinstance(data, str) else data
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        raise UserError(f"problem.data must be a list of files, not {data}")
    if problem["function"] != "custom":
        given = [problem.pop(key) for key in CUSTOM_KEYS]
        if any(given) or names or any(map(problem.get, ("constraints", "residuals", "options"))):
            raise UserError(
                "problem.file, fun, jac, residuals, data, options and constraints need "
                "problem=custom"
            )
        return
    if problem["residuals"] and (problem["fun"] or problem["constraints"]):
        raise UserError("problem.residuals cannot go with problem.fun or problem.constraints")
    if problem["residuals"] and isinstance(problem["jac"], bool):
        raise UserError("with problem.residuals, problem.jac must name their Jacobian")
    for key in ("file", "residuals" if problem["residuals"] else "fun", "jac"):
        if not problem[key]:
            raise UserError(f"a custom problem needs problem.{key}")
    problem["file"] = values.existing_file(problem["file"], folders)
    beside = [*folders, Path(problem["file"]).parent]
    problem["data"] = [values.existing_file(name, beside) for name in names]


def _fill_box(problem: dict[str, Any], least_box: Any) -> None:
    """Check the box and the bounds, give them one spelling, and fill in what follows from them."""
    dim, has_start = problem["dim"], problem["x0"] is not None
    bounds = _limits("bounds", problem["bounds"] or [None, None], dim, may_fix=has_start)
    default = _limits("default_box", problem["default_box"], dim)
    if has_start:
        x0 = arguments.real_array("problem.x0", problem["x0"])
        if x0.shape != (dim,) or not np.isfinite(x0).all():
            raise UserError(f"problem.x0 must be {dim} finite numbers")
        x0 = np.clip(x0, *bounds)
        problem["x0"], default = x0.tolist(), x0 + np.outer([-1, 1], np.where(x0, abs(x0), 1))
    if least_box is not None:  # It holds the minimum, so that a solver that needs a box can win.
        default = np.array([np.fmin(default, least_box)[0], np.fmax(default, least_box)[1]])
    if problem["box"] is None:
        box = np.where(np.isfinite(bounds).all(axis=0), bounds, np.clip(default, *bounds))
    else:
        box = _limits("box", problem["box"], dim)
    box = np.clip(box, *bounds)
    if not (np.isfinite(box).all() and ((box[0] < box[1]) | (bounds[0] == bounds[1])).all()):
        raise UserError("problem.box must be finite and must overlap problem.bounds")
    problem["box"] = _pairs(box)
    problem["bounds"] = _pairs(bounds) if np.isfinite(bounds).any() else None
    if problem["sigma0"] is None and not has_start:  # A given start has its own units.
        problem["sigma0"] = float((box[1] - box[0]).max() / 2)


def _limits(key: str, pairs: Any, dim: int, may_fix: bool = False) -> Any:
    try:
        rows = limits(pairs, dim)
    except (TypeError, ValueError):
        rows = None
    if rows is None or not (rows[0] <= rows[1] if may_fix else rows[0] < rows[1]).all():
        raise UserError(f"problem.{key} must be [low, high] with low < high, or {dim} such pairs")
    return rows


def _pairs(rows: Any) -> Any:
    pairs = rows.T.astype(object)
    pairs[np.isinf(rows.T)] = None
    return (pairs[0] if (rows == rows[:, :1]).all() else pairs).tolist()
