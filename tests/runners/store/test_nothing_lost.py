"""Interruptions, bad disks and bad files, through the real command."""

import os
import resource
import shutil
import signal
import time
from functools import partial
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pandas.testing import assert_frame_equal

SMALL = ("run", "problem=levy", "problem.dim=3", "budget=300")
OWN_SOLVER = (*SMALL, "solver=custom", "solver.file=my.py")
# Seeds 1 and 3 start at x0[0] < 5, and the other two above.
FOUR_SEEDS = "seeds=[1,3,0,2]"


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize(
    ("send", "number", "status"),
    [(os.killpg, signal.SIGINT, 130), (os.kill, signal.SIGKILL, -signal.SIGKILL)],
    ids=["Ctrl-C", "SIGKILL"],
)
def test_a_broken_off_sweep_resumes(command, main, traces, send, number, status):
    sweep, folder = (*OWN_SOLVER, "solver.fun=gated", FOUR_SEEDS), command.folder
    (folder / "closed").touch()
    # A test run that was started in the background would pass on that it ignores Ctrl-C.
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    process = command.start(*sweep, "jobs=2", start_new_session=True, preexec_fn=heed_ctrl_c)
    try:
        wait_until(lambda: len(list(folder.glob("results/traces/*.parquet"))) == 2)
        wait_until((folder / "waiting").exists)
        send(process.pid, number)
        assert process.wait(60) == status
        workers = [path.name.removeprefix("pid-") for path in folder.glob("pid-*")]
        assert workers
        wait_until(lambda: not any(map(is_running, workers)))
    finally:
        (folder / "closed").unlink()
        errors = process.communicate(timeout=120)[1]
        print(errors)  # It tells why, if the signal went unheeded.
    assert "Traceback" not in errors

    assert "2 stored, 2 to run" in main(*sweep, "jobs=1")
    main(*sweep, "jobs=1", "results=unbroken")
    assert_frame_equal(traces(), traces("unbroken"))
    assert not list(folder.glob("results/unfinished/*"))


def test_two_sweeps_share_a_folder(command, main, traces):
    processes = [command.start(*SMALL, "jobs=1", f"seeds={count}") for count in (30, 40)]
    assert [process.communicate() and process.returncode for process in processes] == [0, 0]
    main(*SMALL, "jobs=1", "seeds=40", "results=alone")
    assert_frame_equal(traces(), traces("alone"))


def test_serial_joblib_and_submitit_give_the_same_traces(command, main, traces):
    (command.folder / "problems.py").write_text("raise ImportError('the user\\'s own')")
    sweep = (*SMALL, "-m", "solver=nlqn,nlqn_adaptive,cma_es", "problem.rotate=true")
    main(*sweep, "seeds=[2,1,0]", "jobs=1", "results=serial")
    command(*sweep, "seeds=3", "jobs=2", "results=joblib")
    output = main(*sweep, "seeds=3", "jobs=2", "hydra/launcher=submitit_local")
    assert "9 runs in 2 jobs" in output
    assert_frame_equal(traces("serial"), traces("joblib"))
    assert_frame_equal(traces("serial"), traces())
    written = {path.name for path in command.folder.iterdir()}
    assert written == {"my.py", "problems.py", "serial", "joblib", "results"}


@pytest.mark.parametrize("launcher", ["basic", "submitit_local"])
def test_failures_are_named_counted_and_retried(command, main, traces, launcher):
    sweep = (*OWN_SOLVER, "solver.fun=flaky", FOUR_SEEDS, "jobs=1")
    (command.folder / "broken").touch()
    output = main(*sweep, f"hydra/launcher={launcher}", status=1)
    failures = [line for line in output.splitlines() if "the licence server is down" in line]
    assert [line.split("seed=")[1].split()[0] for line in failures] == ["0", "2"]
    assert list(traces(ends=True)["seed"]) == [1, 3]

    assert main("report").count("did not finish") == 2
    row = pd.read_csv(command.results / "tables/summary.csv").iloc[0]
    assert (row["runs"], row["unfinished"]) == (4, 2)

    (command.folder / "broken").unlink()
    assert "2 stored, 2 to run" in main(*sweep)
    assert len(traces(ends=True)) == 4


def test_only_new_seeds_and_changed_parameters_run(main):
    assert "0 stored, 2 to run" in main(*SMALL, "jobs=1", "seeds=2")
    assert "2 stored, 3 to run" in main(*SMALL, "jobs=1", "seeds=5")
    assert "0 stored, 2 to run" in main(*SMALL, "jobs=1", "seeds=2", "solver.shrink=0.6")


@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_truncated_trace_is_named_and_recomputed(main, traces, tmp_path, kept):
    main(*SMALL, "jobs=1", "seeds=2")
    whole, victim = traces(), next(tmp_path.glob("results/traces/*"))
    os.truncate(victim, int(kept * victim.stat().st_size))
    assert f"{victim.name} is damaged" in main("export")
    assert "1 stored, 1 to run" in main(*SMALL, "jobs=1", "seeds=2")
    assert_frame_equal(traces(), whole)


def test_a_full_disk_leaves_no_half_written_file(command, monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # The limit would cut those files off.

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    output = command(*SMALL, "jobs=1", status=2, preexec_fn=limit_file_size)
    assert "cannot write results/" in output
    assert "File too large" in output
    assert not [path for path in command.results.rglob("*") if path.is_file()]


def test_a_folder_that_cannot_be_written_is_named(command, main):
    folder = command.folder / "locked"
    folder.mkdir(mode=0o555)
    if os.access(folder, os.W_OK):  # Root ignores permissions, but not a file in the way.
        folder = command.folder / "my.py"
    assert f"cannot write to {folder.name}" in main(*SMALL, f"results={folder.name}", status=2)


def test_a_newer_format_is_refused_by_name_and_kept(main, tmp_path):
    main(*SMALL, "jobs=1", "seeds=1")
    path = next(tmp_path.glob("results/traces/*"))
    pq.write_table(pa.Table.from_pandas(pd.read_parquet(path).assign(format_version=99)), path)
    newer = path.read_bytes()
    for arguments in (["report"], ["export"], [*SMALL, "seeds=1"]):
        assert f"{path.name} has format 99" in main(*arguments, status=2)
    assert path.read_bytes() == newer


def test_formats_1_and_2_open_in_one_folder(main, tmp_path):
    for name in ("format1", "format2"):
        sample = Path(__file__).parents[2] / "data" / name / "traces"
        shutil.copytree(sample, tmp_path / "results/traces", dirs_exist_ok=True)
    assert "damaged" not in main("report", "baseline=slsqp")
    summary = pd.read_csv(tmp_path / "results/tables/summary.csv")
    assert summary["runs"].sum() == 6
    assert list(summary["constraint_calls"].dropna()) == [36, 77]
    schema = pq.read_schema(next(sample.iterdir()))
    table = pd.read_parquet(tmp_path / "results/traces", schema=schema)
    assert set(table["format_version"]) == {1, 2}
    assert table["constr_nfev"].count() == 2


@pytest.mark.renders
def test_the_committed_sample_of_format_1_opens_whole(main, tmp_path):
    shutil.copytree(Path(__file__).parents[2] / "data/format1", tmp_path / "results")
    output = main("report")
    assert "damaged" not in output
    assert "cannot be read" not in output
    main("export")
    summary = pd.read_csv(tmp_path / "results/tables/summary.csv")
    assert summary[["budget", "runs", "solved", "unfinished"]].to_numpy().tolist() == [
        [500, 2, 0, 0],
        [30_000, 3, 2, 1],
    ]
    assert summary["ert"].min() == (2298 + 5582) / 2
    assert (tmp_path / "results/figures/figure3_siam.png").exists()
    assert "Residual bound" in (tmp_path / "results/claims.md").read_text()
