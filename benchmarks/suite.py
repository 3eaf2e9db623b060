"""The cost of planning, of the runner, of a second worker and of a large report."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Rows, fastest, in_new_process
from runners.config.compose import Composer
from runners.config.plan import Plan
from runners.launch.cores import run_all
from runners.run import execute
from runners.store.ids import Run
from runners.store.loading import missing_runs

COMMAND = "import sys\nfrom runners.cli import main\nif status := main(): sys.exit(status)"
SLOW_FILE = "import time, numpy\ntime.sleep(1)\nf, g = lambda x: x @ x, lambda x: 2 * x\n"
USERS_FILES = {
    "functions alone": "",
    "80 MB of data": "DATA = numpy.ones(10_000_000)",
    "functions that JAX compiles": "import jax\nf, g = jax.jit(f), jax.jit(jax.grad(f))",
    "a counter of its calls": "calls = []\nf = lambda x: calls.append(1) or x @ x",
}


def runner_overhead() -> Rows:
    """What the runner adds to a run: the look-up, the note of its start, and the trace."""
    runs = plan("problem=levy", "budget=2000", "seeds=200").runs()
    bare, whole = fastest(3, partial(_bare, runs), partial(_stored, runs))
    yield {
        "solver alone, ms a run": 1e3 * bare / len(runs),
        "with the runner": 1e3 * whole / len(runs),
        "added": 1e3 * (whole - bare) / len(runs),
    }


def _bare(runs: list[Run]) -> None:
    for run in runs:
        execute.solve(run.setting.config, run.seed, execute.prepare(run.setting.config, run.seed))


def _stored(runs: list[Run]) -> None:
    with TemporaryDirectory() as folder:
        moved = [replace(run, results=Path(folder)) for run in runs]
        run_all(missing_runs(moved), jobs=1, progress=False)


def isolation() -> Rows:
    """Runs on a user's file that takes a second to load, beside runs that share its state."""
    for name, source in USERS_FILES.items():
        with TemporaryDirectory() as folder:
            (file := Path(folder, "my.py")).write_text(SLOW_FILE + source)
            own = ("problem=custom", f"problem.file={file}", "problem.fun=f", "problem.jac=g")
            runs = plan(*own, "problem.dim=20", "budget=5000", "seeds=10").runs()
            (shared,), (apart,) = (fastest(2, partial(way, runs)) for way in (_bare, _stored))
        yield {"the file holds": name, "ms a run": 1e3 * apart / len(runs), "ratio": apart / shared}


def planning() -> Rows:
    """From the command line to the list of runs, beside Hydra composing one config."""
    for name in ("breadth", "extended"):
        one, whole = fastest(
            3, lambda: Composer([]).compose([]), partial(plan, f"experiment={name}")
        )
        cells = len(plan(f"experiment={name}").jobs[0].cells)
        yield {
            "experiment": name,
            "seconds": whole,
            "ms a cell": 1e3 * whole / cells,
            "over one composing": whole / cells / one,
        }


def plan(*overrides: str) -> Plan:
    composer = Composer(list(overrides))
    return Plan(composer, composer.combinations())


def two_workers() -> Rows:
    """The whole command, start-up included."""
    times = []
    for jobs in (1, 2):
        with TemporaryDirectory() as folder:
            sweep = ("problem=rcigar", "seeds=80", f"jobs={jobs}", f"results={folder}")
            times.append(in_new_process(COMMAND, "run", *sweep)[0])
    yield {"1 worker, s": times[0], "2 workers, s": times[1], "speed-up": times[0] / times[1]}


def large_report() -> Rows:
    """Five problems and two solvers, with real traces."""
    grid = ("problem=levy,salomon,rcigar,rastrigin,ackley", "solver=nlqn,dgs", "problem.dim=5")
    with TemporaryDirectory() as folder:
        for seeds in (100, 1000):
            sweep = (*grid, "budget=2000", f"seeds={seeds}", f"results={folder}")
            in_new_process(COMMAND, "run", "-m", *sweep)
            spent, peak, _ = in_new_process(COMMAND, "report", f"results={folder}")
            yield {"runs": 10 * seeds, "seconds": spent, "peak MiB": peak}


def wide_report() -> Rows:
    """A report on 100 problems, beside one on the five of them that have the lowest dimension."""
    grid = ("problem=levy,salomon,rcigar,rastrigin,ackley", "solver=nlqn,dgs", "budget=1000")
    with TemporaryDirectory() as folder:
        in_new_process(COMMAND, "run", "-m", *grid, "problem.dim=range(2,22)", f"results={folder}")
        few, _, _ = in_new_process(COMMAND, "report", "problem.dim=2", f"results={folder}")
        many, _, _ = in_new_process(COMMAND, "report", f"results={folder}")
        yield {"5 problems, s": few, "100 problems, s": many, "ratio": many / few}
