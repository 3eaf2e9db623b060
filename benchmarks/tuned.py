"""The library with other tuned numbers, as custom solvers. docs/architecture.md has the command."""

import importlib
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from unittest.mock import patch

import nlqn
from nlqn.core import arguments

FOLDERS = sorted(path.parent.name for path in Path(nlqn.__file__).parent.glob("*/tuning.py"))


def minimize(fun: Any, x0: Any, sigma0: Any, budget: int, rng: Any, **options: Any) -> Any:
    with _tuned(options):
        return nlqn.minimize(fun, x0, sigma0=sigma0, budget=budget, rng=rng, **options)


def fit(
    fun: Any,
    x0: Any,
    residuals: Any,
    jacobian: Any,
    bounds: Any,
    budget: int,
    rng: Any,
    **options: Any,
) -> Any:
    sides = arguments.box(bounds, x0)
    with _tuned(options):
        return nlqn.least_squares(residuals, x0, jacobian, sides, budget=budget, rng=rng)


def _tuned(options: dict[str, Any]) -> ExitStack:
    """Options in capitals are taken out, and replace the numbers in a folder's tuning.py."""
    modules = [importlib.import_module(f"nlqn.{folder}.tuning") for folder in FOLDERS]
    homes = {name: module for module in modules for name in vars(module)}
    numbers = {key: options.pop(key) for key in [*options] if key.isupper()}
    if unknown := numbers.keys() - homes.keys():
        raise ValueError(f"no tuning.py in nlqn has {', '.join(sorted(unknown))}")
    patches = ExitStack()
    for name, number in numbers.items():
        patches.enter_context(patch.object(homes[name], name, number))
    return patches
