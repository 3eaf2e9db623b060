"""Hashes of a few hundred short runs, which show whether a change has moved any path.

Run `python -m benchmarks.paths > before`, change the library, run it again and compare. Another
processor rounds otherwise, so the hashes hold on one machine only.
"""

import hashlib
import importlib.util
import itertools
import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial, wraps
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint
from threadpoolctl import threadpool_limits

import nlqn

Case = Callable[["Trace", int], Any]
SEEDS = (0, 1)
TIMES = np.linspace(0, 10, 60)


class Trace:
    """Hashes the points that a run asks for in order, and apart from them all that it returns."""

    def __init__(self) -> None:
        self.points, self.results, self.words = (hashlib.sha256() for _ in range(3))

    def watched(self, function: Any) -> Any:
        def call(*arguments: Any) -> Any:
            for argument in arguments:
                self.points.update(repr(np.shape(argument)).encode() + _bytes(argument))
            return function(*arguments)

        return call if callable(function) else function

    def note(self, result: Any) -> None:
        if isinstance(result, dict):
            result = [result[key] for key in sorted(result)]
        if isinstance(result, tuple | list):
            for part in result:
                self.note(part)
        elif isinstance(result, str):
            self.words.update(result.encode())
        else:
            self.results.update(_bytes(result))


def _bytes(numbers: Any) -> bytes:
    return numbers if isinstance(numbers, bytes) else np.asarray(numbers).tobytes()


def ripples(x: Any, xp: Any = np) -> Any:
    return ((x - 0.7) ** 2 + 9 * xp.sin(np.pi * (x - 0.7)) ** 2).sum(0)


def valley(x: Any) -> Any:
    return (100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum(0)


FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "ripples": ripples,
    "valley": valley,
    "wall": lambda x: ripples(x) + np.where(x.sum(0).real < 4, np.nan, 0),
    "kink": lambda x: ((x - 1) * np.sign(x.real - 1)).sum(0) + np.sin(3 * x[0]),
    "units": lambda x: ripples((x.T * np.geomspace(1e-4, 1e3, len(x))).T),
}


def gradient_of(function: Any, x: Any) -> Any:
    """Return it by complex steps, for a point or for columns."""
    steps = 1e-30j * np.eye(len(x)).reshape(len(x), len(x), *[1] * (x.ndim - 1))
    return np.array([np.imag(function(x + step)) / 1e-30 for step in steps])


def minimized(
    trace: Trace,
    seed: int,
    name: str = "ripples",
    n: int = 4,
    jac: Any = "function",
    noise: float = 0.0,
    **options: Any,
) -> Any:
    def value(x: Any) -> Any:
        return FUNCTIONS[name](x) + noise * draws.standard_normal(x.shape[1:])

    def gradient(x: Any) -> Any:
        is_large = n > 50  # Complex steps would take too long.
        exact = (
            2 * (x - 0.7) + 9 * np.pi * np.sin(2 * np.pi * (x - 0.7))
            if is_large
            else gradient_of(FUNCTIONS[name], x)
        )
        return (-exact if jac == "wrong" else exact) + noise * draws.standard_normal(x.shape)

    def both(x: Any) -> Any:
        return value(x), gradient(x)

    draws = np.random.default_rng(seed)
    x0, options = draws.uniform(1, 4, n), {"budget": 1200, "rng": seed} | options
    if jac == "told":
        search = nlqn.Optimizer(x0, **options)
        while not search.done:
            values, gradients = trace.watched(both)(search.ask().T)
            search.tell(values, gradients.T)
        return search.result
    ways: dict[str, dict[str, Any]] = {
        "function": {"jac": gradient},
        "wrong": {"jac": gradient},
        "joint": {"fun": both, "jac": True},
        "paired": {"fun_and_jac": both},
    }
    functions = {"fun": value} | ways.get(jac, {"jac": jac})
    return nlqn.minimize(x0=x0, **{k: trace.watched(f) for k, f in functions.items()}, **options)


def wave(t: Any, height: Any, rate: Any, damping: Any, xp: Any = np) -> Any:
    return height * xp.sin(rate * t) * xp.exp(-damping * t)


MODELS: dict[str, Callable[..., Any]] = {
    "wave": wave,
    "root": lambda t, a, b, c: a * np.sqrt(t + b - 1) + c * np.sin(t * b),
    "single": lambda t, *p: wave(t, *p).astype(np.float32),
    "twins": lambda t, a, b, c: np.exp(-a * t) + np.exp(-b * t) + c,
}


def fitted(trace: Trace, seed: int, name: str = "wave", jac: Any = None, **options: Any) -> Any:
    def jacobian(t: Any, *p: Any) -> Any:
        return gradient_of(lambda p: MODELS[name](t, *p), np.array(p)).T

    data = MODELS[name](TIMES, 2, 3, 0.1) + np.random.default_rng(seed).normal(0, 0.05, len(TIMES))
    model = wraps(MODELS[name])(trace.watched(MODELS[name]))  # Without p0, its signature counts.
    jac = trace.watched(jacobian) if jac == "function" else jac
    options = {"p0": [1, 1, 0.5], "budget": 600, "rng": seed, "full_output": True, **options}
    return nlqn.curve_fit(model, TIMES, data, jac=jac, **options)


def traced(trace: Trace, seed: int, jac: str, is_fit: bool) -> Any:
    """A framework hides the points, but a checkpoint has their checksums."""
    xp = importlib.import_module("jax.numpy" if jac == "jax" else jac)
    options: dict[str, Any] = {"jac": jac, "budget": 300, "rng": seed}
    if is_fit:
        arguments = partial(wave, xp=xp), TIMES, wave(TIMES, 2, 3, 0.1), [1, 1, 0.5]
        return resumed(trace, seed, lambda *_, **o: nlqn.curve_fit(*arguments, **options | o), [{}])
    run = partial(nlqn.minimize, partial(ripples, xp=xp), [3.0, 2.0, 4.0], **options)
    return resumed(trace, seed, lambda *_, **o: run(**o), [{}])


def resumed(trace: Trace, seed: int, case: Any, calls: list[dict[str, Any]]) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.ckpt")
        return [(case(trace, seed, checkpoint=path, **call), path.read_bytes()) for call in calls]


def cases() -> Iterator[tuple[str, Case]]:
    def each(group: str, case: Any, /, **grid: Any) -> Iterator[tuple[str, Case]]:
        for number, values in enumerate(itertools.product(*grid.values())):
            options = dict(zip(grid, values, strict=True))
            yield f"{group}/{number}", partial(case, **options.pop("more", {}), **options)

    exact, box = ["function", "joint", "paired"], [(-3, 5)] * 4
    ring = NonlinearConstraint(lambda x: x @ x, 9, 9)
    plane = LinearConstraint([[1, 1, 0, 0], [0, 1, -1, 0]], [2.5, -1], [np.inf, 1])
    root = NonlinearConstraint(lambda x: [np.sqrt(4 - x[0]), x[1] * x[2]], 1, 9)
    stepped = NonlinearConstraint(lambda x: x @ x, 9, 20, jac="cs")
    single = NonlinearConstraint(lambda x: np.array([x[0] * x[1], x[2] + x[3]], "f4"), 2, 2)
    others: list[dict[str, Any]] = [
        *({"budget": b} for b in (1, 7, 45, 130)),
        {"name": "valley", "n": 2, "budget": None},
        {"target": 1e-6, "budget": 4000},
        {"n": 1, "repeats": 3, "budget": 9000},
        {"hop": lambda x, rng: rng.permutation(x), "tol": 1e-5},
        {"noise": 0.1},
        {"callback": lambda intermediate_result: intermediate_result.nit > 5},
        {"without": ["coordinate_search", "screening"], "k": 6},
        {"bounds": [(2, 2), (0, None), (-3, 5), (None, None)], "sigma0": 2},
        {"bounds": [(2, 2)] * 4},
    ]
    yield from each("plain", minimized, name=FUNCTIONS, jac=exact)
    yield from each("bounded", minimized, name=FUNCTIONS, bounds=[box, [(1.2, 4)] * 4])
    yield from each("differences", minimized, name=FUNCTIONS, jac=["2-point", "3-point", "cs"])
    yield from each("options", minimized, jac=["function", "2-point"], more=others)
    yield from each("wrong", minimized, jac=["wrong"], name=["ripples", "valley"])
    yield from each("large", minimized, n=[12, 220, 520], jac=["function"], budget=[3000])
    yield from each("pooled", minimized, n=[8], bounds=[[(-9, 9)] * 8], budget=[3000])
    limits = [ring, plane, [ring, plane], root, stepped, single]
    yield from each("constrained", minimized, constraints=limits, jac=["joint", None], budget=[400])
    ways = [{"vectorized": True}, {"workers": map}, {"constraints": plane, "budget": 400}]
    yield from each("batched", minimized, jac=[*exact, None], batch_size=[5], more=ways)
    ways = [{}, {"batch_size": 4}, {"target": 1e-6}, {"noisy": True, "noise": 0.1}]
    yield from each("told", minimized, jac=["told"], more=ways)
    ways = [{}, {"bounds": box}, {"constraints": plane}, {"batch_size": 4}, {"target": 1.0}]
    ways += [{"budget": 30}, {"name": "valley", "budget": 4000}, {"name": "wall"}]
    noisy = partial(minimized, noisy=True, noise=0.05)
    yield from each("noisy", noisy, jac=["function", "joint", None], more=ways)
    ways = [{}, {"bounds": box, "vectorized": True}, {"target": 1.0}, {"name": "wall"}]
    yield from each("paper", minimized, variant=["paper"], jac=["joint", None], more=ways)
    yield from each("fits", fitted, name=MODELS, jac=["function", "2-point", "3-point"])
    ways = [{"bounds": (0, 6)}, {"loss": "cauchy"}, {"budget": None}, {"budget": 20}]
    ways += [{"p0": None, "name": "root"}, {"bounds": ([1, 1, 0.5],) * 2}]
    ways += [{"jac": "cs"}, {"diff_step": 1e-6}, {"maxfev": 200}, {"workers": map}]
    ways += [{"bounds": ([0, 0, 0.5], [5, 5, 0.5])}, {"name": "twins", "budget": None}]
    yield from each("fit options", fitted, more=ways)
    budgets = range(61, 400, 23)  # The last polish can begin at any moment of a descent.
    yield from each("ends", minimized, jac=["function", None], budget=budgets)
    yield from each("ends of fits", fitted, jac=["function", None], budget=budgets)
    starts = [partial(minimized, jac=jac) for jac in (*exact, None, "told")]
    starts += [noisy, partial(minimized, variant="paper"), partial(minimized, constraints=plane)]
    longer = [{"budget": 300}, {"budget": 600}, {"budget": 900, "k": 5}, {"target": 1e-3, "k": 5}]
    yield from each("resumed", resumed, case=starts, calls=[longer])
    longer = [{"budget": 100}, {"budget": 300}, {"budget": 500, "diff_step": 1e-7}]
    starts = [partial(fitted), partial(fitted, jac="function")]
    yield from each("resumed fits", resumed, case=starts, calls=[longer])
    for jac in filter(importlib.util.find_spec, ("jax", "torch")):
        yield from each(jac, traced, jac=[jac], is_fit=[False, True])


def hashes(case: Case, seed: int) -> str:
    trace = Trace()
    with warnings.catch_warnings(record=True) as caught, np.errstate(all="ignore"):
        warnings.simplefilter("always", RuntimeWarning)
        trace.note(case(trace, seed))
    trace.note([str(warning.message) for warning in caught if "ckpt" not in str(warning.message)])
    points, results, words = (h.hexdigest()[:12] for h in vars(trace).values())
    return f"points {points}, results {results}, words {words}"


if __name__ == "__main__":
    with threadpool_limits(1):
        for (label, run), stream in itertools.product(cases(), SEEDS):
            print(f"{label}, seed {stream}: {hashes(run, stream)}", flush=True)
