"""The types of the public arguments."""

import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult

Vector: TypeAlias = NDArray[np.float64]
Function: TypeAlias = Callable[..., ArrayLike]
JointFunction: TypeAlias = Callable[..., tuple[ArrayLike, ArrayLike]]
JacName: TypeAlias = Literal["2-point", "3-point", "cs", "jax", "torch"]
LossName: TypeAlias = Literal["linear", "soft_l1", "huber", "cauchy", "arctan"]
Method: TypeAlias = Literal["trf", "dogbox", "lm"]
Seed: TypeAlias = int | Sequence[int] | np.random.SeedSequence | np.random.Generator | None
Pairs: TypeAlias = Bounds | Iterable[Sequence[float | None] | Vector]
Sides: TypeAlias = Bounds | Sequence[ArrayLike] | Vector
Constraint: TypeAlias = LinearConstraint | NonlinearConstraint | Mapping[str, object]
Callback: TypeAlias = Callable[[OptimizeResult], object] | Callable[[Vector], object]
Hop: TypeAlias = Callable[[Vector, np.random.Generator], ArrayLike]
FilePath: TypeAlias = str | os.PathLike[str]


class Executor(Protocol):
    """Anything with `submit`, such as an executor of `concurrent.futures` or Dask's client."""

    def submit(self, *args: Any, **kwargs: Any) -> object: ...


Workers: TypeAlias = int | Executor | Callable[..., Iterable[object]]


class AdaptiveOptions(TypedDict, total=False):
    """The further options of ``variant="adaptive"``, with SciPy's caps on the budget."""

    without: Collection[str]
    maxiter: float | None
    maxfev: float | None
    maxfun: float | None


class VariantOptions(AdaptiveOptions, total=False):
    """The further options of either variant. docs/api.md explains them."""

    step_factor: float
    steps: int
    shrink: float
    keep_current: bool
    trust_region: bool
    # A part may also be a class, of which the run makes one instance.
    sampler: Callable[[np.random.Generator, int, int], ArrayLike] | type | None
    model: Callable[[Function, Vector, Vector, Vector], tuple[ArrayLike, ArrayLike]] | type | None
    linesearch: Callable[[Function, Vector, Vector, Vector], ArrayLike] | type | None
    scaling: Callable[[float, float, Vector], float] | type | None


class FitOptions(TypedDict, total=False):
    """The keywords of `curve_fit`: those of `least_squares`, and those of SciPy's `leastsq`."""

    budget: float | None
    rng: Seed
    time_limit: float | None
    checkpoint: FilePath | None
    disp: bool
    workers: Workers | None
    callback: Callback | None
    loss: LossName | Function
    f_scale: float
    x_scale: ArrayLike | Literal["jac"] | None
    diff_step: ArrayLike | None
    max_nfev: int | None
    verbose: int
    ftol: float | None
    xtol: float | None
    gtol: float | None
    tr_solver: Literal["exact", "lsmr"] | None
    tr_options: Mapping[str, object] | None
    jac_sparsity: object
    maxfev: int
    epsfcn: float | None
    col_deriv: bool
    factor: float
    diag: ArrayLike | None
