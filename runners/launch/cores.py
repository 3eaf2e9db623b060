"""Runs what is missing, on this machine's cores."""

import copy
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from functools import cache
from typing import Any

from joblib import Parallel, delayed, effective_n_jobs, parallel_config
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from runners import interrupts
from runners.errors import UserError, one_line
from runners.run import execute
from runners.run.studies import compute
from runners.run.user_files import isolated
from runners.store import studies
from runners.store.ids import Run
from runners.store.traces import INTERRUPTED, RAISED, Store

PARENT_CHECK_SECONDS, LOG_SECONDS = 0.5, 30.0


def run_all(runs: Sequence[Run], jobs: int, progress: bool = True) -> list[str]:
    """Run and save each of `runs`, and return a line for each that raised."""
    jobs = min(effective_n_jobs(jobs), len(runs))
    # joblib takes JAX's compiled code for a leak, and renews the worker between two runs.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
    try:
        with threadpool_limits(1), parallel_config("loky", inner_max_num_threads=1):
            outcomes: Iterable[str | None] = (run_one(run, os.getpid()) for run in runs)
            if jobs > 1:
                parallel = Parallel(jobs, return_as="generator_unordered", batch_size=1)
                outcomes = parallel(delayed(run_one)(run, os.getpid()) for run in runs)
            shown = _with_progress(outcomes, len(runs)) if progress else outcomes
            return sorted(failure for failure in shown if failure)
    except BrokenExecutor as error:
        raise UserError(
            "a worker process died, from a crash or from lack of memory. Finished runs are kept; "
            f"{runs[0].results / 'unfinished'} holds those that were under way"
        ) from error


def run_study(study: dict[str, Any], store: Store) -> str | None:
    """Compute and save a study, here and now. Return a line if a user's code raised in it."""
    reads: dict[str, str] = {}
    try:
        with threadpool_limits(1), isolated(config := copy.deepcopy(study), reads):
            rows = compute(config)
    except (Exception, SystemExit) as error:
        return f"experiment {study['kind']}: {one_line(error)}"
    interrupts.check()
    studies.save(study, store, rows, reads)
    return None


def _with_progress(outcomes: Iterable[str | None], total: int) -> Iterator[str | None]:
    """A terminal gets a bar. A log gets a whole line now and then."""
    if sys.stderr.isatty():
        yield from tqdm(outcomes, total=total, unit="run", mininterval=1)
        return
    shown = time.monotonic()
    for done, outcome in enumerate(outcomes, start=1):
        if time.monotonic() - shown > LOG_SECONDS:
            shown = time.monotonic()
            print(f"{done} of {total} runs done", file=sys.stderr, flush=True)
        yield outcome


def run_one(run: Run, parent: int) -> str | None:
    _follow(parent)
    interrupts.check()
    store, counter, reads = Store(run.results), None, dict[str, str]()
    store.save_unfinished(run, None, INTERRUPTED, reads)
    config = copy.deepcopy(run.setting.config)  # A user's code may change the options that it gets.
    try:
        with isolated(config, reads):
            counter = execute.prepare(config, run.seed)
            began = time.perf_counter()
            stop = execute.solve(config, run.seed, counter)
            seconds = time.perf_counter() - began
    except (Exception, SystemExit) as error:
        store.save_unfinished(run, counter, RAISED + one_line(error), reads)
        return f"{run}: {one_line(error)}"
    interrupts.check()
    store.save(run, counter, stop, reads, seconds)
    return None


@cache
def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, which ends its workers, and do not outlive a killed parent."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(PARENT_CHECK_SECONDS)
        os._exit(1)

    if os.getpid() != parent:  # With one job, the runs are done in the parent.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        threading.Thread(target=watch, daemon=True).start()
