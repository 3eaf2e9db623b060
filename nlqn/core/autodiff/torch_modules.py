"""Finds out whether a function loads its argument into a PyTorch module.

That cuts the graph. Under `torch.func`, it also leaves tensors in the module that crash Python.
"""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from nlqn.core.failures import Misuse

LOADING = (
    "To give a module's weights by x, call torch.func.functional_call(module, weights, inputs) "
    "with slices of x, in place of copy_, .data, load_state_dict or vector_to_parameters"
)
WRONG = 0.2  # By judgement: the relative error of a slope that has missed the module.


class ParameterWatch:
    """Calls the function, and compares the parameters that it used at its first two points."""

    def __init__(self, torch: Any, function: Callable[[Any], Any]) -> None:
        self._torch, self._function = torch, function
        self._first: tuple[Any, list[Any]] | None = None
        self._is_over = self._writes = False

    @property
    def allows_transforms(self) -> bool:
        return self._is_over and not self._writes

    def __call__(self, x: Any) -> Any:
        if self._is_over or (self._first and self._first[0].equal(x.detach())):
            return self._function(x)
        with self._recording() as used:
            found = self._function(x)
        weights = [parameter.detach().clone() for parameter in used.values()]
        if self._first is None:
            self._first, self._is_over = (x.detach().clone(), weights), not weights
            return found
        (first, before), self._first, self._is_over = self._first, None, True
        if not all(old.equal(new) for old, new in zip(before, weights, strict=False)):
            self._writes = True
            self._require_slope(first, x.detach())
            return self._function(x)  # Those calls have changed the module again.
        return found

    @contextlib.contextmanager
    def _recording(self) -> Iterator[dict[int, Any]]:
        def note(_: Any, function: Any, __: Any, args: Any = (), kwargs: Any = None) -> Any:
            given = [*args, *(kwargs or {}).values()]
            given += [item for some in given if type(some) in (list, tuple) for item in some]
            used.update({id(each): each for each in given if isinstance(each, torch.nn.Parameter)})
            self._writes |= getattr(function, "__name__", "") == "__set__"
            return function(*args, **(kwargs or {}))

        torch = self._torch
        used: dict[int, Any] = {}
        with type("Recorder", (torch.overrides.TorchFunctionMode,), {"__torch_function__": note})():
            yield used

    def _require_slope(self, start: Any, end: Any) -> None:
        """Refuse a function whose gradient misses the module. One that only trains it may pass."""
        way = end - start  # Any point between these two lies within the bounds.
        step = way * min(1e-3 * max(float(start.norm()), 1.0) / float(way.norm()), 0.5)
        x = (start + step).requires_grad_()
        slope, value = 0.0, self._function(x).square().sum()
        if value.requires_grad:
            slope = float(self._torch.autograd.grad(value, x, materialize_grads=True)[0] @ step)
        ends = (p.clone().requires_grad_() for p in (start, start + 2 * step))
        low, high = (self._function(p).detach().square().sum() for p in ends)
        if abs(float(high - low) / 2 - slope) > WRONG * abs(slope):
            raise Misuse(
                "with jac='torch', the function writes to a module's parameters, which hides them "
                f"from the gradient. {LOADING}"
            )
