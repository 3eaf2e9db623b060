"""The CUTEst problems (Gould, Orban and Toint), from the package sif2jax."""

import difflib
import importlib
import importlib.util
import re
import sys
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from scipy.optimize import NonlinearConstraint

from problems.base import Function
from problems.public.compiled import compiled
from problems.public.packages import jax_in_double_precision, require

PACKAGE = "sif2jax"


def describe(which: Any, dim: int | None) -> dict[str, Any]:
    require(PACKAGE, "problem=cutest")
    problem = _load(str(which))
    facts: dict[str, Any] = {"x0": _flat(problem.y0).tolist(), "minimum": None}
    if (bounds := getattr(problem, "bounds", None)) is not None:
        facts["bounds"] = np.column_stack([_flat(side) for side in bounds]).tolist()
    try:
        if (expected := problem.expected_objective_value) is not None:
            facts["minimum"] = float(expected)
    except NotImplementedError:
        pass
    return facts | {"dim": len(facts["x0"]), "is_constrained": bool(build(which, 0, 0).constraints)}


def build(which: str, dim: int, seed: int) -> Function:
    return _function(str(which))


@cache
def _function(which: str) -> Function:
    jax, problem = jax_in_double_precision(), _load(which)
    ravel = importlib.import_module("jax.flatten_util").ravel_pytree
    unravel, args = ravel(problem.y0)[1], problem.args

    def value(x: Any) -> Any:
        return jax.numpy.asarray(problem.objective(unravel(x), args), dtype=float).reshape(())

    def constraint(part: int, upper: float) -> NonlinearConstraint:
        def rows(x: Any) -> Any:
            return ravel(problem.constraint(unravel(x))[part])[0]

        return NonlinearConstraint(compiled(rows), 0, upper, jac=compiled(jax.jacfwd(rows)))

    parts = problem.constraint(problem.y0) if hasattr(problem, "constraint") else ()
    limits = zip(parts, (0, np.inf), strict=False)  # Equalities, then inequalities.
    constraints = [constraint(i, top) for i, (part, top) in enumerate(limits) if _flat(part).size]
    return Function(compiled(value), compiled(jax.grad(value)), constraints=tuple(constraints))


def _flat(tree: Any) -> Any:
    return np.array(importlib.import_module("jax.flatten_util").ravel_pytree(tree)[0], dtype=float)


@cache
def _load(which: str) -> Any:
    """Import one problem's module alone. The whole package builds every problem, for minutes."""
    jax_in_double_precision()
    spec = importlib.util.find_spec(PACKAGE)
    root = Path(str(spec and spec.origin)).parent
    files = {
        name: path
        for path in sorted(root.glob("cutest/_*/**/*.py"))
        for name in re.findall(r"^class ([A-Z][A-Z0-9_]*)\(", path.read_text("utf-8"), re.MULTILINE)
    }
    if which not in files:
        close = difflib.get_close_matches(which.upper(), files, n=3)
        hint = f"; did you mean {' or '.join(close)}?" if close else ""
        raise ValueError(f"problem.which={which} is no CUTEst problem of {PACKAGE}{hint}")
    parts = files[which].relative_to(root.parent).with_suffix("").parts
    if PACKAGE in sys.modules:
        return getattr(importlib.import_module(".".join(parts)), which)()
    try:
        for depth in range(1, len(parts)):
            empty = sys.modules[".".join(parts[:depth])] = ModuleType(".".join(parts[:depth]))
            empty.__path__ = [str(root.parent.joinpath(*parts[:depth]))]
        bases = vars(importlib.import_module(f"{PACKAGE}._problem"))
        vars(sys.modules[PACKAGE]).update({k: v for k, v in bases.items() if "Abstract" in k})
        return getattr(importlib.import_module(".".join(parts)), which)()
    finally:
        for name in [name for name in sys.modules if name.split(".")[0] == PACKAGE]:
            del sys.modules[name]
