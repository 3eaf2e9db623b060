"""Ctrl-C ends the command, even where the exception that it raises is swallowed.

A user's bare `except:` does that, and so does Python inside a callback of the garbage collector,
which JAX installs.
"""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import NoReturn

MESSAGE, STATUS = "nlqn: interrupted. Finished runs are kept; repeat to go on.", 130
GRACE_SECONDS = 3.0
_pending: dict[BaseException, threading.Timer] = {}


@contextmanager
def heeded() -> Iterator[None]:
    """SIGTERM counts as Ctrl-C. A signal that is ignored, as in a background job, stays so."""
    with ExitStack() as stack:
        for number in (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(number) != signal.SIG_IGN:
                before = signal.signal(number, lambda *_: throw(KeyboardInterrupt()))
                stack.callback(signal.signal, number, before)
        stack.callback(arrived)
        yield
        check()


def throw(error: BaseException) -> NoReturn:
    """Raise it from a signal's handler. The process ends unless `arrived` is called in time."""
    sys.unraisablehook = lambda _: None  # It would print the dropped exception.
    _pending.setdefault(error, threading.Timer(GRACE_SECONDS, _end)).start()
    raise error


def check() -> None:
    """Raise what was swallowed. It may have changed the run that was under way."""
    if _pending:
        raise next(iter(_pending))


def arrived() -> None:
    while _pending:
        _pending.popitem()[1].cancel()


def _end() -> None:
    print(MESSAGE, file=sys.stderr, flush=True)
    os._exit(STATUS)
