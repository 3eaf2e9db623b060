"""submitit's local cluster ends and requeues jobs with the signals that Slurm uses."""

import os
import signal
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow
GATED = ("problem=levy", "solver=custom", "solver.file=my.py", "solver.fun=gated", "seeds=6")


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def waiting_job(command):
    """Yield the command's process, and the id of its one job, which is stuck in a run."""
    gate = command.folder / "closed"
    gate.touch()
    process = command.start("run", *GATED, "jobs=1", "hydra/launcher=submitit_local")
    try:
        wait_until((command.folder / "waiting").exists)
        (mark,) = command.folder.glob("pid-*")
        yield process, int(mark.name.removeprefix("pid-"))
    finally:
        gate.unlink(missing_ok=True)
        process.kill()
        process.communicate()


def test_a_job_that_is_ended_is_requeued_and_finishes(command, traces, waiting_job):
    process, job = waiting_job
    os.kill(job, signal.SIGUSR2)
    wait_until(lambda: len(list(command.folder.glob("pid-*"))) == 2)
    (command.folder / "closed").unlink()
    assert process.wait(timeout=120) == 0
    assert list(traces(ends=True)["seed"]) == list(range(6))


def test_ctrl_c_cancels_the_jobs(waiting_job):
    process, job = waiting_job
    process.send_signal(signal.SIGINT)
    assert process.wait(timeout=120) == 130

    def has_ended():
        try:
            return Path(f"/proc/{job}/stat").read_text().split()[2] == "Z"
        except (FileNotFoundError, ProcessLookupError):
            return True

    wait_until(has_ended)


@pytest.fixture
def sbatch(command, monkeypatch, tmp_path):
    """Return the flags of the script that submitit hands to sbatch, which here only keeps it."""
    (fake := tmp_path / "sbatch").write_text('#!/bin/sh\ncp "$1" script\nexit 1\n')
    fake.chmod(0o755)
    (tmp_path / "srun").symlink_to(fake)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")

    def flags(*overrides):
        command("run", "problem=levy", "hydra/launcher=slurm", *overrides, status=2)
        lines = (tmp_path / "script").read_text().splitlines()
        return {
            line.split()[1] for line in lines if line.startswith(("#SBATCH --mem", "#SBATCH --cp"))
        }

    return flags


@pytest.mark.parametrize(
    ("override", "expected"),
    [
        ("seeds=1", {"--mem=2GB", "--cpus-per-task=1"}),
        ("hydra.launcher.mem_per_cpu=3G", {"--mem-per-cpu=3G", "--cpus-per-task=1"}),
        ("hydra.launcher.mem_per_gpu=3G", {"--mem-per-gpu=3G", "--cpus-per-task=1"}),
        ("hydra.launcher.cpus_per_gpu=4", {"--mem=2GB", "--cpus-per-gpu=4"}),
    ],
)
def test_our_defaults_give_way_to_keys_that_exclude_them(sbatch, override, expected):
    assert sbatch(override) == expected


def test_two_ways_to_ask_for_memory_are_refused(main):
    both = ("hydra.launcher.mem_gb=4", "hydra.launcher.mem_per_cpu=3G")
    assert "not both" in main("run", "hydra/launcher=slurm", *both, status=2)
