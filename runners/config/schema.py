"""The types of the configs. Their values stand in conf/."""

from dataclasses import dataclass, field, make_dataclass
from typing import Any, get_args

from omegaconf import MISSING

from runners.store.fingerprint import REPLACEABLE

Count = Any  # A whole number. Declared loosely so that 1e4 and 2n pass; values.py checks it.


@dataclass
class Advice:
    k: Count = None
    shrink: float = MISSING
    hop_step: float = MISSING
    hop_temperature: float = MISSING
    maxcor: int = MISSING


@dataclass
class Problem:
    name: str | None = None  # None: the name of the config file.
    function: str = "custom"
    dim: Count = MISSING
    box: Any = None
    default_box: list[float] = MISSING
    bounds: Any = None
    sigma0: float | None = None
    budget: Count = MISSING
    gap: float = MISSING
    rotate: bool = False
    shift: bool = False
    units: float | None = None
    noise: float | None = None
    gradient_noise: float | None = None
    group: str | None = None
    advice: Advice = field(default_factory=Advice)
    file: str | None = None
    fun: str | None = None
    residuals: str | None = None
    jac: str | bool | None = None
    minimum: float | None = None
    minimizer: Any = None
    check_gradient: bool = True
    data: Any = None
    constraints: str | None = None
    ctol: float = 1e-8
    x0: Any = None
    number: int | None = None
    which: str | None = None
    amplitude: float | None = None
    frequency: float | None = None
    condition: float | None = None
    slope: float | None = None
    options: dict[str, Any] = field(default_factory=dict)


LBFGSB = {"ftol": float, "gtol": float, "maxcor": int}
LOCAL_FIT = {"local": str, "scale": str, "ftol": float, "max_nfev": int}
PARTS = dict.fromkeys(REPLACEABLE, str | None) | {"options": dict[str, Any]}
LINE_SEARCH = {"step_factor": float, "steps": int, "keep_current": bool}
SCALING = {"shrink": float, "tol": float}
# The keys of each method, with their types.
METHODS: dict[str, dict[str, Any]] = {
    "paper": {"k": int | None} | SCALING | LINE_SEARCH | {"trust_region": bool} | PARTS,
    "adaptive": {"k": int | None, "without": list[str]},
    "fit": {},
    "least_squares": LOCAL_FIT,
    "differential_evolution": LOCAL_FIT | {"popsize": int, "generations": int},
    "cma": {"restarts": int, "popsize": int | None, "sigma_factor": float},
    "uh_cma": {"popsize": int | None, "sigma_factor": float, "most_repeats": int},
    "spsa": {"first_step": float, "perturbation": float, "tail": float},
    "rbfgs": {"gtol": float},
    "basinhopping": LBFGSB | {"stepsize": float, "temperature": float, "step_factor": float},
    "dual_annealing": LBFGSB | {"initial_temp": float},
    "multistart": LBFGSB,
    "slsqp": {"width": float, "ftol": float, "maxiter": int},
    "mlsl": {"population": int, "ftol": float},
    "scatter": LBFGSB | {"local_every": int},
    "dgs": {"nodes": int, "line_points": int, "radius": float, "stall": float, "patience": int},
    "sam": {"rho": float, "learning_rate": float, "cycle": int},
    "adam": {"learning_rate": float, "starts": int, "tail": float, "second_momentum": float},
    "custom": {"file": str, "fun": str, "options": dict[str, Any]},
}


def method_of(solver: Any) -> Any:
    """A solver that names a file is a user's own, and need not say so."""
    return solver.get("method", "custom" if "file" in solver.keys() else None)  # noqa: SIM118


def solver_keys(method: Any) -> dict[str, Any]:
    """Return the keys that a method takes, with their types."""
    return {"name": str | None, "method": str} | METHODS.get(str(method), {})


def _schema(types: dict[str, Any]) -> type:
    """A key must be given, unless it may be null or holds options."""
    unset = {k: None if type(None) in get_args(t) else MISSING for k, t in types.items()}
    unset["options"] = field(default_factory=dict)
    return make_dataclass("Keys", [(key, kind, unset[key]) for key, kind in types.items()])


SOLVERS = {method: _schema(solver_keys(method)) for method in METHODS}


@dataclass
class Grid:
    """Every solver on every problem. An entry is a name, or `{use: NAME, KEY: VALUE, ...}`.

    `each: {KEY: [VALUE, ...]}` in an entry repeats it for each combination.
    """

    problems: list[Any] = MISSING
    solvers: list[Any] = MISSING
    seeds: Any = None
    budget: Count = None
    cost: str | None = None


@dataclass
class Grids:
    kind: str = "grids"
    seeds: Any = None
    budget: Count = None
    cost: str | None = None
    grids: list[Grid] = MISSING


ANGLES = {"dim": int, "k": Count, "draws": int, "seed": int, "scales": list[float]}
THEOREMS = {"dim": int, "waves": int, "models": int, "samples": int, "seed": int}
EXPERIMENTS = {
    "angles": _schema({"kind": str} | ANGLES),
    "theorems": _schema({"kind": str, **THEOREMS, "sigmas": list[float], "hessian_error": float}),
    "grids": Grids,
}


@dataclass
class Root:
    problem: Problem = field(default_factory=Problem)
    solver: Any = MISSING  # Its `method` picks one of SOLVERS.
    experiment: Any = None  # Its `kind` picks one of EXPERIMENTS.
    seeds: Any = None
    default_seeds: Count = MISSING
    budget: Count = None
    cost: str | None = None
    baseline: str | None = None
    compare: str | None = None
    labels: Any = None
    notes: bool = True
    results: Any = MISSING  # A folder or, to read, a list of them.
    out: Any = None
    published: Any = None
    gap: Any = None
    style: Any = None
    format: Any = None
    jobs: int = MISSING
    evals_per_job: Count = MISSING
