"""A built-in problem as a direct call of `nlqn.minimize`."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import nlqn
from problems.base import Array
from runners.config.compose import Composer
from runners.config.plan import Plan
from runners.run.instance import build_function, build_start


@cache
def problem(name: str, *overrides: str) -> dict[str, Any]:
    composer = Composer([f"problem={name}", *overrides])
    return Plan(composer, composer.combinations()).runs()[0].setting.config["problem"]


def call(config: dict[str, Any], seed: int, widths: list[int] | None = None) -> Callable[..., Any]:
    """The function is joint and vectorized. `widths` collects the size of each batch."""
    function, start = build_function(config, seed), build_start(config, 0, seed)

    def both(columns: Array) -> tuple[Array, Array]:
        if widths is not None:
            widths.append(columns.shape[1])
        return function.value(columns.T), function.gradient(columns.T).T

    options: dict[str, Any] = {"sigma0": start.stated_sigma0, "bounds": start.bound_pairs()}
    return partial(nlqn.minimize, both, start.x0, jac=True, vectorized=True, rng=seed, **options)
