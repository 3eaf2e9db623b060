"""What ties a checkpoint to its problem."""

import contextlib
import hashlib
import json
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from nlqn.core.checkpoint.logfile import LogFile
from nlqn.core.checkpoint.replay import Checkpoint
from nlqn.core.space import Array

# Another processor may round differently, so values are compared with tolerances, set by judgement.
# Relative to the value or, if that is less, to the decrease from x₀ to the best point.
SAME_VALUE = 1e-6
ROUNDING, SINGLE_ROUNDING = 1e-12, 1e-7  # Relative to the greater of those two.
SAME_GRADIENT = 1e-3  # Relative to each entry.


def digest(*parts: Any) -> str:
    data = (p.tobytes() if isinstance(p, np.ndarray) else repr(p).encode() for p in parts)
    return hashlib.sha256(b"|".join(data)).hexdigest()[:16]


def header(problem: dict[str, str], seed: Any, rng: np.random.Generator) -> Any:
    state = json.dumps(rng.bit_generator.state, default=lambda array: array.tolist())
    return {"problem": problem, "seed": seed, "rng": json.loads(state)}


def check_problem(file: LogFile, ours: dict[str, Any]) -> None:
    """Refuse another problem's file. A call without a seed takes over the stored generator."""
    stored: Any = file.header
    if not ours.keys() <= stored.keys():
        raise file.refusal("has a damaged header")
    problem = {"noisy": "no"} | stored["problem"]  # Older files lack that key.
    differing = [key for key, v in problem.items() if ours["problem"].get(key, v) != v]
    if ours["seed"] is not None and ours["seed"] != stored["seed"]:
        differing.append("rng")
    if differing:
        raise file.refusal(
            f"belongs to another problem, with a different {' and '.join(differing)}: repeat the "
            "original call, or choose another path"
        )


def check_function(checkpoint: Checkpoint, value: Callable[[Array], float], x0: Array) -> None:
    """Call the function at x₀ and at the log's best point, and compare."""
    file, known = checkpoint.file, [(x0, checkpoint.first_values[0])]
    known += [checkpoint.last_best] if checkpoint.last_best else []
    decrease = abs(known[0][1] - known[-1][1])
    for name, (x, stored) in zip(("x0", "the best point"), known, strict=False):
        found = value(x)
        if not _is_same(found, stored, decrease if math.isfinite(decrease) else abs(stored)):
            raise file.refusal(
                f"belongs to another problem: fun at {name} is {found!r} and was {stored!r}. "
                "Restore fun and args, or choose another path"
            )


def check_gradient(
    checkpoint: Checkpoint, gradient: Callable[[Array], Array], hints: Any, x: Array, stored: Array
) -> None:
    """Call the user's gradient at a point of the log, and compare."""
    found, first = np.full(len(x), np.nan), checkpoint.first_values[0]
    with contextlib.suppress(ValueError, ArithmeticError):  # A failed call was stored as NaN.
        found = gradient(x)
    decrease = first - checkpoint.last_best[1] if checkpoint.last_best else 0.0
    rounding = np.nan_to_num(SAME_VALUE * abs(decrease) + ROUNDING * abs(first)) / hints.scales
    free = hints.space.free
    if not np.allclose(found[free], stored[free], SAME_GRADIENT, rounding, equal_nan=True):
        raise checkpoint.file.refusal(
            f"belongs to another problem: the gradient at {x} is {found} and was {stored}. "
            "If you have mended jac, choose another path"
        )


def _is_same(found: float, stored: float, decrease: float) -> bool:
    if not (math.isfinite(found) and math.isfinite(stored)):
        return math.isfinite(found) == math.isfinite(stored)
    size = abs(stored)
    with np.errstate(over="ignore", under="ignore"):
        is_single = all(float(np.float32(value)) == value for value in (found, stored))
    is_single &= not (found.is_integer() and stored.is_integer())
    tolerance = SAME_VALUE * min(size, decrease) + ROUNDING * max(size, decrease)
    if is_single:
        tolerance = SAME_VALUE * size + SINGLE_ROUNDING * max(size, decrease)
    return abs(found - stored) <= tolerance


def stored_generator(file: LogFile, restarts: int) -> np.random.Generator:
    state: Any = (file.header or {})["rng"]
    if state.get("bit_generator") not in np.random.__all__:
        raise file.refusal("needs a generator that is not one of NumPy's")
    bits = getattr(np.random, state["bit_generator"])()
    bits.state = state
    rng = np.random.Generator(bits)
    return np.random.default_rng(rng.integers(2**63, size=restarts)) if restarts else rng
