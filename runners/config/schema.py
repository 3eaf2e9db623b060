"""The types of the configs. Their values stand in conf/."""

from dataclasses import dataclass, field, fields
from typing import Any

from omegaconf import MISSING

Count = Any  # A whole number. Declared loosely so that 1e4 and 2n pass; values.py checks it.


@dataclass
class Advice:
    k: Count = None
    shrink: float = MISSING
    hop_step: float = MISSING
    hop_temperature: float = MISSING
    maxcor: int = 10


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
    check_gradient: bool = True
    data: Any = None
    constraints: str | None = None
    ctol: float = 1e-8
    x0: Any = None
    number: int | None = None
    which: str | None = None
    options: dict[str, Any] = field(default_factory=dict)


@dataclass
class Solver:
    name: str | None = None
    method: str = MISSING


@dataclass
class PaperSolver(Solver):
    k: int | None = None
    shrink: float = MISSING
    keep_current: bool = MISSING
    trust_region: bool = MISSING
    sampler: str | None = None
    linesearch: str | None = None
    scaling: str | None = None


@dataclass
class AdaptiveSolver(Solver):
    k: int | None = None
    without: list[str] = MISSING


@dataclass
class Cma(Solver):
    restarts: int = MISSING
    popsize: int | None = None
    sigma_factor: float = 1.0


@dataclass
class UhCma(Solver):
    popsize: int | None = None
    sigma_factor: float = MISSING
    most_repeats: int = MISSING


@dataclass
class Spsa(Solver):
    first_step: float = MISSING
    perturbation: float = MISSING
    tail: float = MISSING


@dataclass
class Rbfgs(Solver):
    gtol: float = MISSING


@dataclass
class Lbfgsb(Solver):
    ftol: float = MISSING
    gtol: float = MISSING
    maxcor: int = 10  # SciPy's default, for configs that lack the key.


@dataclass
class DualAnnealing(Lbfgsb):
    initial_temp: float = 5230.0  # SciPy's default, for configs that lack the key.


@dataclass
class Basinhopping(Lbfgsb):
    stepsize: float = MISSING
    temperature: float = MISSING
    step_factor: float = 1.0


@dataclass
class Slsqp(Solver):
    width: float = MISSING
    ftol: float = MISSING
    maxiter: int = MISSING


@dataclass
class Scatter(Lbfgsb):
    local_every: int = MISSING


@dataclass
class Mlsl(Solver):
    population: int = MISSING
    ftol: float = MISSING


@dataclass
class Dgs(Solver):
    nodes: int = MISSING
    line_points: int = MISSING
    radius: float = MISSING
    stall: float = MISSING
    patience: int = MISSING


@dataclass
class Sam(Solver):
    rho: float = MISSING
    learning_rate: float = MISSING
    cycle: int = MISSING


@dataclass
class Adam(Solver):
    learning_rate: float = MISSING
    starts: int = MISSING
    tail: float = MISSING
    second_momentum: float = MISSING


@dataclass
class LeastSquares(Solver):
    local: str = MISSING
    scale: str = MISSING
    ftol: float = MISSING
    max_nfev: int = MISSING


@dataclass
class DifferentialEvolution(LeastSquares):
    popsize: int = MISSING
    generations: int = MISSING


@dataclass
class CustomSolver(Solver):
    file: str = MISSING
    fun: str = MISSING
    options: dict[str, Any] = field(default_factory=dict)


SOLVERS: dict[str, type[Solver]] = {
    "paper": PaperSolver,
    "adaptive": AdaptiveSolver,
    "fit": Solver,
    "least_squares": LeastSquares,
    "differential_evolution": DifferentialEvolution,
    "cma": Cma,
    "uh_cma": UhCma,
    "spsa": Spsa,
    "rbfgs": Rbfgs,
    "basinhopping": Basinhopping,
    "dual_annealing": DualAnnealing,
    "multistart": Lbfgsb,
    "slsqp": Slsqp,
    "mlsl": Mlsl,
    "scatter": Scatter,
    "dgs": Dgs,
    "sam": Sam,
    "adam": Adam,
    "custom": CustomSolver,
}


def method_of(solver: Any) -> Any:
    """A solver that names a file is a user's own, and need not say so."""
    return solver.get("method", "custom" if "file" in solver.keys() else None)  # noqa: SIM118


def solver_keys(method: Any) -> dict[str, Any]:
    """Return the keys that a method takes, with their types."""
    return {each.name: each.type for each in fields(SOLVERS.get(str(method), Solver))}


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


@dataclass
class Angles:
    kind: str = "angles"
    dim: int = MISSING
    k: int = MISSING
    draws: int = MISSING
    seed: int = MISSING
    scales: list[float] = MISSING


@dataclass
class Theorems:
    kind: str = "theorems"
    dim: int = MISSING
    waves: int = MISSING
    models: int = MISSING
    samples: int = MISSING
    seed: int = MISSING
    sigmas: list[float] = MISSING
    hessian_error: float = MISSING


EXPERIMENTS: dict[str, type] = {"grids": Grids, "angles": Angles, "theorems": Theorems}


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
    results: Any = MISSING  # A folder or, to read, a list of them.
    out: Any = None
    published: Any = None
    gap: Any = None
    style: Any = None
    format: Any = None
    jobs: int = MISSING
    evals_per_job: Count = MISSING
