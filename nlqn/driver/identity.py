"""What ties a checkpoint to its problem."""

import functools
import hashlib
import inspect
import json
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from nlqn.driver.logfile import LogFile
from nlqn.space import Array

SAME_VALUE, SAME_NEAR_ZERO = 1e-6, 1e-12  # Relative. Another processor may round differently.
DEPTH = 4


def digest(*parts: Any) -> str:
    data = (
        part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode() for part in parts
    )
    return hashlib.sha256(b"|".join(data)).hexdigest()[:16]


def function_digest(fun: Any, args: tuple[Any, ...]) -> str:
    """Hash a function's code and the data that it visibly holds. A change is only a suspicion."""
    return digest(*_parts(fun, DEPTH), *(part for arg in args for part in _parts(arg, DEPTH, True)))


def _parts(thing: Any, depth: int, is_data: bool = False) -> Iterator[Any]:
    """Whole numbers and lists are left out, except as arguments: they are mostly counters."""
    if isinstance(thing, np.ndarray):
        yield thing if thing.dtype != object else thing.shape
    elif isinstance(thing, float) or (is_data and isinstance(thing, int | str)):
        yield thing
    elif depth == 0 or inspect.ismodule(thing) or inspect.isclass(thing):
        return
    elif inspect.iscode(thing):
        yield thing.co_code, thing.co_names
        for constant in thing.co_consts:
            yield from _parts(constant, depth, True)
    elif isinstance(thing, tuple) or (is_data and isinstance(thing, list | dict)):
        for item in thing.values() if isinstance(thing, dict) else thing:
            yield from _parts(item, depth - 1, is_data)
    elif isinstance(thing, functools.partial):
        yield from _parts((thing.func, thing.args, thing.keywords), depth, True)
    elif inspect.ismethod(thing):
        yield from _parts((thing.__func__, thing.__self__), depth)
    elif inspect.isfunction(thing):
        seen = inspect.getclosurevars(thing)
        held = (*seen.nonlocals.values(), *seen.globals.values(), *(thing.__defaults__ or ()))
        yield from _parts((thing.__code__, *held), depth)
    else:
        yield getattr(thing, "__name__", type(thing).__name__)
        call = type(thing).__call__ if callable(thing) else None
        held = (
            call if inspect.isfunction(call) else None,
            *getattr(thing, "__dict__", {}).values(),
        )
        yield from _parts(held, depth)


def header(problem: dict[str, str], function: str, seed: Any, rng: np.random.Generator) -> Any:
    state = json.dumps(rng.bit_generator.state, default=lambda array: array.tolist())
    return {"problem": problem, "function": function, "seed": seed, "rng": json.loads(state)}


def check_problem(file: LogFile, ours: dict[str, Any]) -> None:
    """A call without a seed of its own goes on with the stored generator."""
    stored: Any = file.header
    if not ours.keys() <= stored.keys():
        raise file.refusal("has a damaged header")
    differing = [key for key, v in stored["problem"].items() if ours["problem"].get(key, v) != v]
    if ours["seed"] is not None and ours["seed"] != stored["seed"]:
        differing.append("rng")
    if differing:
        raise file.refusal(
            f"belongs to another problem, with a different {' and '.join(differing)}: repeat the "
            "original call, or choose another path"
        )


def check_function(
    file: LogFile, function: str, value: Callable[[Array], float], known: list[tuple[Array, float]]
) -> None:
    """If the function looks different, calls at the `known` points decide: x₀ and the best."""
    if file.header is None or file.header["function"] == function:
        return
    fall = abs(known[0][1] - known[-1][1])
    slack = SAME_NEAR_ZERO * fall if math.isfinite(fall) else 0.0
    for name, (x, stored) in zip(("x0", "the best point"), known, strict=False):
        found = value(x)
        both_bad = not (math.isfinite(found) or math.isfinite(stored))
        if not (both_bad or math.isclose(found, stored, rel_tol=SAME_VALUE, abs_tol=slack)):
            raise file.refusal(
                f"belongs to another problem: fun at {name} is {found!r} and was {stored!r}. "
                "Restore fun and args, or choose another path"
            )


def stored_generator(file: LogFile, restarts: int) -> np.random.Generator:
    state: Any = (file.header or {})["rng"]
    if state.get("bit_generator") not in np.random.__all__:
        raise file.refusal("needs a generator that is not one of NumPy's")
    bits = getattr(np.random, state["bit_generator"])()
    bits.state = state
    rng = np.random.Generator(bits)
    return np.random.default_rng(rng.integers(2**63, size=restarts)) if restarts else rng
