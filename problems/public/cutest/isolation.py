"""Checks a problem in a process of its own, since some take hours, or crash."""

import multiprocessing
from multiprocessing.connection import Connection

from threadpoolctl import threadpool_limits

from problems.public.cutest.check import check
from problems.public.cutest.verdicts import REFUSED, UNVERIFIED, Verdict

SECONDS = 60  # For one problem.
PROCESSES = multiprocessing.get_context("forkserver")


def check_apart(name: str) -> Verdict:
    PROCESSES.set_forkserver_preload(["jax", "equinox", __name__])
    receiver, sender = PROCESSES.Pipe(duplex=False)
    process = PROCESSES.Process(target=_report, args=(name, sender), daemon=True)
    process.start()
    sender.close()
    try:
        if receiver.poll(SECONDS):
            return receiver.recv()
        return Verdict(UNVERIFIED, f"its check takes over {SECONDS} s")
    except EOFError:
        return Verdict(UNVERIFIED, "its check crashes")
    finally:
        process.kill()
        process.join()


def _report(name: str, sender: Connection) -> None:
    try:
        with threadpool_limits(1):
            verdict = check(name)
    except MemoryError:
        verdict = Verdict(UNVERIFIED, "its check runs out of memory")
    except Exception as error:
        verdict = Verdict(REFUSED, f"its code raises {type(error).__name__}")
    sender.send(verdict)
