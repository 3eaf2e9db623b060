"""Which stored settings have a key at its default. `compare=KEY` sets the others against these."""

from functools import cache
from typing import Any

from omegaconf import OmegaConf

from figures.statistics.like_with_like import IsDefault, has_default_sigma0
from figures.statistics.settings import Config, flat, resolved
from runners.config import values
from runners.config.compose import Composer
from runners.config.messages import explained
from runners.errors import UserError

# The config that has a method's defaults, where it is not called after the method.
CONFIGS = {
    **{"paper": "nlqn", "adaptive": "nlqn_adaptive", "fit": "nlqn_fit"},
    **{"cma": "cma_es", "uh_cma": "uh_cma_es"},
}


def default_test(composer: Composer, key: str) -> IsDefault:
    if key in ("problem", "solver", "experiment", "seeds", "problem.name"):
        raise UserError(
            f"compare takes a setting such as solver.k, not {key}; baseline=LABEL compares solvers"
        )

    @cache
    def choice(group: str, *names: str) -> list[str]:
        """A run may have been given another name than that of its config."""
        known = composer.options(group)
        return [f"{group}='{name}'" for name in names if name in known][:1]

    @explained()
    def default(config: Config) -> Any:
        problem, solver = config["problem"], config["solver"]
        if key == "problem.sigma0" and has_default_sigma0(problem):
            return problem["sigma0"]
        composed = composer.compose(
            choice("problem", problem["name"], problem["function"])
            + choice("solver", solver["name"], CONFIGS.get(solver["method"], solver["method"]))
        )
        given = OmegaConf.select(composed, "problem.budget" if key == "budget" else key)
        if key == "problem.box":
            given = given or problem["bounds"] or composed.problem.default_box
        if key == "solver.k" and given is None and "draws" in solver:  # A setting of the angles.
            given = composer.compose(["experiment=angles"]).experiment.k
        return values.for_dimension(values.plain(given), problem["dim"])

    def is_default(config: Config) -> bool:
        if key == "solver.name":
            return False
        if (value := default(config)) is None:  # It may stand for a number, as k does for 3n.
            part, _, name = key.partition(".")
            unset = config | {part: config[part] | {name: None}} if name else config
            return flat(config).get(key) is None or resolved(unset).get(key) == flat(config)[key]
        return bool(resolved(config).get(key) == value)

    return is_default
