"""Brings an exception from a worker to the caller, even one that cannot be pickled."""

import contextlib
import gc
import pickle
import time
import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from nlqn.core.functions import Functions
from nlqn.core.space import Array


def attempt(functions: Functions, method: str, deadline: float, block: Array) -> Any:
    """Call the user's function in a worker. After the deadline, return None without calling."""
    try:
        return getattr(functions, method)(block) if time.time() <= deadline else None
    except BaseException as error:
        return RemoteError(error)  # Raising it would discard the batch's other results.


@dataclass(frozen=True)
class RemoteError:
    """An exception on its way out of a worker, where a failure to pickle would lose it or hang."""

    error: BaseException

    def __reduce__(self) -> tuple[Any, ...]:
        """Send only bytes and text. The class goes by name, as a script's own cannot be pickled."""
        error = self.error
        held = {name: value for name, value in vars(error).items() if _pickled(value)}
        pickles = _pickled(error), _pickled(error.args), _pickled(held)
        trace = "".join(traceback.format_exception(error))
        return _arrived, ([*map(_name, type(error).__mro__)], _text(error), trace, *pickles)


def _arrived(names: list[str], text: str, trace: str, *pickles: bytes) -> RemoteError:
    """Rebuild the exception in the first way that gives its text again."""
    (whole, args, held), labelled = map(_unpickled, pickles), f"{names[0]}: {text}"
    if whole is None:
        gc.collect()  # cloudpickle leaves unused twins of a script's class, with the same name.
    known = {_name(kind): kind for kind in _subclasses(BaseException)}
    candidates = [whole, *(_rebuilt(known.get(names[0]), a, held) for a in (args, (text,)))]
    candidates += [_rebuilt(known.get(name), (labelled,), {}) for name in names[1:]]
    usable = (each for each in candidates if each is not None and _text(each) in (text, labelled))
    error = next(usable, RuntimeError(labelled))
    # An exception that is a frozen dataclass refuses add_note, so its dict is written directly.
    vars(error).setdefault("__notes__", []).append(f"In the worker:\n{trace}")
    return RemoteError(error)


def _rebuilt(kind: Any, args: Any, held: Any) -> BaseException | None:
    """It skips __init__, which may take other arguments than the exception holds."""
    with contextlib.suppress(Exception):
        error = kind.__new__(kind, *args)
        vars(error).update(held or {})
        return error
    return None


def _subclasses(kind: type[BaseException]) -> Iterator[type]:
    yield kind
    for child in kind.__subclasses__():
        yield from _subclasses(child)


def _name(kind: type) -> str:
    return f"{kind.__module__.replace('__mp_main__', '__main__')}.{kind.__name__}"


def _or_else(default: Any, function: Any, argument: Any) -> Any:
    try:
        return function(argument)
    except Exception:
        return default


_pickled, _unpickled = partial(_or_else, b"", pickle.dumps), partial(_or_else, None, pickle.loads)
_text = partial(_or_else, "", str)
