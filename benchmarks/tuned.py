"""The library with other tuned numbers, as custom solvers. docs/breadth.md has the command."""

from contextlib import nullcontext
from typing import Any
from unittest.mock import patch

import nlqn
from nlqn import tuning


def minimize(fun: Any, x0: Any, sigma0: Any, budget: int, rng: Any, **options: Any) -> Any:
    with _tuned(options):
        return nlqn.minimize(fun, x0, sigma0=sigma0, budget=budget, rng=rng, **options)


def fit(
    fun: Any,
    x0: Any,
    residuals: Any,
    jacobian: Any,
    box: Any,
    budget: int,
    rng: Any,
    **options: Any,
) -> Any:
    """For problems that their start box bounds."""
    with _tuned(options):
        return nlqn.least_squares(residuals, x0, jacobian, box, budget=budget, rng=rng)


def _tuned(options: dict[str, Any]) -> Any:
    """Options in capitals are taken out, and replace the numbers in nlqn/tuning.py."""
    numbers = {name: options.pop(name) for name in list(options) if name.isupper()}
    if unknown := numbers.keys() - vars(tuning).keys():
        raise ValueError(f"nlqn/tuning.py has no {', '.join(sorted(unknown))}")
    return patch.multiple(tuning, **numbers) if numbers else nullcontext()
