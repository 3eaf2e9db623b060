"""A user's method in the style of `scipy.optimize.minimize(method=...)`."""

import inspect
from typing import Any

import numpy as np

from runners.run.counter import Counted
from runners.run.instance import Start
from runners.run.user_code import load_callable


def solve(
    counter: Counted,
    start: Start,
    rng: np.random.Generator,
    file: str,
    fun: str,
    options: dict[str, Any],
) -> str:
    def point(x: Any) -> Any:
        return np.asarray(x, dtype=float).reshape(start.x0.shape)

    method = load_callable(file, fun)
    parameters = inspect.signature(method).parameters
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    from_scipy = {
        "args": (),
        "jac": lambda x: counter.gradient(point(x)),
        "hess": None,
        "hessp": None,
        "bounds": start.bound_pairs(),
        "constraints": counter.constraints,
        "callback": None,
    }
    on_request: dict[str, Any] = {
        "sigma0": start.sigma0,
        "budget": start.budget,
        "rng": rng,
        "box": start.box.copy(),
        "residuals": lambda x: counter.residuals(point(x)),
        "jacobian": lambda x: counter.jacobian(point(x)),
        "recommend": lambda x: counter.recommend(point(x)),
    }
    keywords = {key: v for key, v in from_scipy.items() if takes_any or key in parameters}
    keywords |= {key: v for key, v in on_request.items() if key in parameters}
    result = method(lambda x: counter.value(point(x)), start.x0.copy(), **keywords | options)
    if start.is_noisy and (x := getattr(result, "x", None)) is not None:
        counter.recommend(point(x))
    return f"solver: {getattr(result, 'message', 'returned')}"
