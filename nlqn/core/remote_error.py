"""An exception on its way out of a worker, where a failure to pickle would lose it, or hang."""

import contextlib
import pickle
import traceback
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class RemoteError:
    error: BaseException

    def __reduce__(self) -> tuple[Any, ...]:
        """Only bytes and text travel, so that this process and the other can both fail safely."""
        error, kind = self.error, type(self.error)
        held = {name: value for name, value in vars(error).items() if _pickled(value)}
        text = _text(error)
        built_in = next(base for base in kind.__mro__ if base.__module__ == "builtins")
        ways: tuple[Any, ...] = (
            error,
            (kind, error.args, held),  # As its __init__ may take other arguments.
            (kind, (text,), held),
            (built_in, (f"{kind.__qualname__}: {text}",), {}),
        )
        trace = "".join(traceback.format_exception(error))
        return _arrived, ([_pickled(way) for way in ways], kind.__qualname__, text, trace)


def _arrived(ways: list[bytes], name: str, text: str, trace: str) -> RemoteError:
    """Take the first way that gives the same text."""
    error: BaseException = RuntimeError(f"{name}: {text}")
    for way in ways:
        with contextlib.suppress(Exception):
            if _text(found := _rebuilt(pickle.loads(way))) in (text, f"{name}: {text}"):
                error = found
                break
    # Past add_note, which an exception that is a frozen dataclass would refuse.
    vars(error).setdefault("__notes__", []).append(f"In the worker:\n{trace}")
    return RemoteError(error)


def _rebuilt(loaded: Any) -> BaseException:
    if isinstance(loaded, BaseException):
        return loaded
    kind, args, held = loaded
    error = kind.__new__(kind, *args)
    vars(error).update(held)
    return error


def _pickled(thing: Any) -> bytes:
    try:
        return pickle.dumps(thing)
    except Exception:
        return b""


def _text(error: BaseException) -> str:
    try:
        return str(error)
    except Exception:
        return ""
