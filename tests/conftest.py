import gc
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings
from matplotlib.figure import Figure
from threadpoolctl import threadpool_limits

from runners import cli
from runners.run import user_files

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

gc.set_threshold(100_000)  # Collections of this large heap would take a tenth of the time.

NLQN = str(Path(sys.executable).with_name("nlqn"))


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    with threadpool_limits(1):
        yield


class Command:
    """The real `nlqn` command, in a folder of its own."""

    def __init__(self, folder):
        self.folder = folder
        self.results = folder / "results"

    def start(self, *args, **options):
        return subprocess.Popen(
            [NLQN, *args],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            **options,
        )

    def __call__(self, *args, status=0, **options):
        process = self.start(*args, **options)
        out, err = process.communicate(timeout=300)
        assert process.returncode == status, out + err
        assert "Traceback" not in err
        return out + err


@pytest.fixture
def command(tmp_path):
    return Command(tmp_path)


@pytest.fixture
def main(tmp_path, monkeypatch, capsys, request):
    """The command's entry point in this process, which saves the start-up.

    Pictures are built, but their files stay empty unless the test is marked `renders`.
    """
    if not request.node.get_closest_marker("renders"):
        monkeypatch.setattr(Figure, "savefig", lambda *_, **__: None)

    def call(*args, status=0):
        monkeypatch.setattr(sys, "argv", ["nlqn", *args])
        user_files._loaded.clear()  # As in a new process.
        returned = cli.main()
        printed = capsys.readouterr()
        assert returned == status, printed.out + printed.err
        return printed.out + printed.err

    monkeypatch.chdir(tmp_path)
    return call
