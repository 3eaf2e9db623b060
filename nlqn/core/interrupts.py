"""Puts Ctrl-C off, while it could leave an executor's lock held or a finished call unlogged."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any


@contextlib.contextmanager
def holding_interrupts() -> Iterator[list[BaseException]]:
    """Yield a list that receives each KeyboardInterrupt, and raise the first at the end."""

    def hold(*arguments: Any) -> None:
        try:
            handler(*arguments)
        except BaseException as error:
            held.append(error)

    held: list[BaseException] = []
    handler: Any = signal.getsignal(signal.SIGINT)
    if is_holding := callable(handler) and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, hold)
    try:
        yield held
    finally:
        if is_holding:
            signal.signal(signal.SIGINT, handler)
        if held:
            raise held[0]
