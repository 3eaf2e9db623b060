"""The checked configs of the experiments that run no solver."""

from typing import Any

from omegaconf import DictConfig

from nlqn.api.variants import configure
from runners.config import schema, values
from runners.config.overrides import key_of
from runners.config.settings import keep_named_options
from runners.errors import UserError
from runners.run.instance import plain_function

MAX_ROWS = 1_000_000
MAX_NUMBERS = 10**8  # In one array of the theorems' samples, which then takes 0.8 GB.
SOLVER_KEYS = ("name", "method", "k", "sampler", "model", "options")  # Of lines 1 to 3.
OF_WHOLE_RUNS = ("sigma0", "x0", "gap", "budget", "units")  # A problem's keys that angles ignore.


def checked(node: DictConfig) -> dict[str, Any]:
    study = values.typed(node, schema.EXPERIMENTS, "kind")
    values.check_positive("experiment", study)
    if study["kind"] == "angles":
        rows = study["draws"] * len(study["scales"]) ** 2
    else:
        rows, sizes = study["models"] * len(study["sigmas"]), (study["dim"], study["waves"])
        if max(study["samples"], study["waves"] ** 2, *sizes) * max(sizes) > MAX_NUMBERS:
            raise UserError(f"the theorems' arrays are limited to {MAX_NUMBERS:,} numbers")
    if not 0 < rows <= MAX_ROWS:
        raise UserError(f"experiment {study['kind']} needs 1 to {MAX_ROWS:,} samples, not {rows:,}")
    return study


def bears_on_angles(override: str) -> bool:
    group, key, *_ = *key_of(override).split("."), None
    if group == "solver":
        return key is None or key in SOLVER_KEYS
    return group != "problem" or key not in OF_WHOLE_RUNS


def of_angles(study: dict[str, Any], setting: dict[str, Any]) -> dict[str, Any]:
    """Add a setting's problem, and as much of its solver as decides the first directions."""
    problem, dim = setting["problem"], setting["problem"]["dim"]
    solver = {key: v for key, v in setting["solver"].items() if key in SOLVER_KEYS}
    if solver["method"] != "paper":
        raise UserError(f"the angles are those of Algorithm 1, and solver={solver['name']} is not")
    if plain_function(problem).minimizer is None:
        advice = ": give problem.minimizer" * (problem["function"] == "custom")
        raise UserError(f"the angles need the minimizer of problem={problem['name']}{advice}")
    solver["k"] = solver["k"] or values.count("experiment.k", values.for_dimension(study["k"], dim))
    configure("paper", dim, k=solver["k"])
    keep_named_options(solver)
    return study | {"dim": dim, "k": solver["k"], "problem": problem, "solver": solver}
