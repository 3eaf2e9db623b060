"""One problem of sif2jax at a time. Importing the whole package builds them all, for minutes."""

import ast
import importlib
import importlib.util
import re
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from scipy.optimize import NonlinearConstraint

from problems.base import Array, Function
from problems.public.compiled import compiled
from problems.public.packages import jax_in_double_precision

PACKAGE = "sif2jax"


@cache
def files() -> dict[str, Path]:
    """Return each problem's file. Of two with one name, it is the one that sif2jax exports."""
    found = {
        name: path
        for path in sorted(_root().glob("cutest/_*/**/*.py"))
        for name in re.findall(r"^class ([A-Z][A-Z0-9_]*)\(", path.read_text("utf-8"), re.MULTILINE)
    }
    for name, group in _imports(_root() / "cutest").items():
        if name in found:
            module = _imports(group)[name]
            found[name] = module.with_suffix(".py") if not module.is_dir() else found[name]
    return found


def is_withheld(which: str) -> bool:
    """sif2jax ships, but does not export, the problems that fail its own tests or await review."""
    return which not in _imports(_root() / "cutest")


@cache
def load(which: str) -> Any:
    jax_in_double_precision()
    parts = files()[which].relative_to(_root().parent).with_suffix("").parts
    if PACKAGE in sys.modules:
        return getattr(importlib.import_module(".".join(parts)), which)()
    try:
        for depth in range(1, len(parts)):
            empty = sys.modules[".".join(parts[:depth])] = ModuleType(".".join(parts[:depth]))
            empty.__path__ = [str(_root().parent.joinpath(*parts[:depth]))]
        bases = vars(importlib.import_module(f"{PACKAGE}._problem"))
        vars(sys.modules[PACKAGE]).update({k: v for k, v in bases.items() if "Abstract" in k})
        return getattr(importlib.import_module(".".join(parts)), which)()
    finally:
        for name in [name for name in sys.modules if name.split(".")[0] == PACKAGE]:
            del sys.modules[name]


def start_and_bounds(which: str) -> tuple[Array, Array]:
    """The bounds have the rows low and high."""
    problem = load(which)
    x0, sides = flat(problem.y0), getattr(problem, "bounds", None) or (-np.inf, np.inf)
    bounds = np.array([np.broadcast_to(flat(side), x0.shape) for side in sides])
    return np.clip(x0, *bounds), bounds


def row_counts(which: str) -> tuple[int, int]:
    """Return the numbers of equalities and of inequalities."""
    problem = load(which)
    parts = problem.constraint(problem.y0) if hasattr(problem, "constraint") else (None, None)
    return flat(parts[0]).size, flat(parts[1]).size


def function(which: str, limits: Sequence[Any]) -> Function:
    """`limits` are the lower and upper ones of the inequalities, which sif2jax does not give."""
    value, gradient, *parts = _compiled(which)
    constraints = tuple(
        NonlinearConstraint(rows, *ends, jac=jacobian)
        for (rows, jacobian), ends, count in zip(
            parts, ((0, 0), limits), row_counts(which), strict=True
        )
        if count
    )
    return Function(value, gradient, constraints=constraints)


def flat(tree: Any) -> Array:
    return np.array(_ravel(tree)[0], dtype=float)


def _ravel(tree: Any) -> Any:
    return importlib.import_module("jax.flatten_util").ravel_pytree(tree)


@cache
def _compiled(which: str) -> tuple[Any, ...]:
    jax, problem = jax_in_double_precision(), load(which)
    unravel, args = _ravel(problem.y0)[1], problem.args

    def value(x: Any) -> Any:
        return jax.numpy.asarray(problem.objective(unravel(x), args), dtype=float).reshape(())

    def constraint(part: int) -> tuple[Any, Any]:
        def rows(x: Any) -> Any:
            return _ravel(problem.constraint(unravel(x))[part])[0]

        return compiled(rows), compiled(jax.jacfwd(rows))

    return compiled(value), compiled(jax.grad(value)), constraint(0), constraint(1)


@cache
def _root() -> Path:
    spec = importlib.util.find_spec(PACKAGE)
    return Path(str(spec and spec.origin)).parent


@cache
def _imports(package: Path) -> dict[str, Path]:
    """Return the names that a package imports from within itself, and from where."""
    tree = ast.parse((package / "__init__.py").read_bytes())
    return {
        alias.name: package.joinpath(*node.module.split("."))
        for node in tree.body
        if isinstance(node, ast.ImportFrom) and node.level == 1 and node.module
        for alias in node.names
    }
