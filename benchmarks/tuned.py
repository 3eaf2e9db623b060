"""`nlqn.minimize` with other tuned numbers, as a custom solver. docs/breadth.md has the command."""

from contextlib import nullcontext
from typing import Any
from unittest.mock import patch

import nlqn
from nlqn import tuning


def minimize(fun: Any, x0: Any, sigma0: Any, budget: int, rng: Any, **options: Any) -> Any:
    """Options in capitals replace the numbers of those names in nlqn/tuning.py."""
    numbers = {name: options.pop(name) for name in list(options) if name.isupper()}
    if unknown := numbers.keys() - vars(tuning).keys():
        raise ValueError(f"nlqn/tuning.py has no {', '.join(sorted(unknown))}")
    with patch.multiple(tuning, **numbers) if numbers else nullcontext():
        return nlqn.minimize(fun, x0, sigma0=sigma0, budget=budget, rng=rng, **options)
