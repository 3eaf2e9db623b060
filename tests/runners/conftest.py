import pandas as pd
import pytest

USER_CODE = '''
import os
import time
import numpy as np
from scipy.optimize import minimize

def f(x):
    return np.sum((x - 1) ** 2 + np.sin(3 * (x - 1)) ** 2) + 7

def g(x):
    return 2 * (x - 1) + 3 * np.sin(6 * (x - 1))

def both(x):
    return f(x), g(x)

def wrong(x):
    return g(x) * np.r_[np.ones(len(x) - 1), 1.1]

def local(fun, x0, jac=None, bounds=None, **unused):
    return minimize(fun, x0, jac=jac, bounds=bounds, method="L-BFGS-B")

def scatter(fun, x0, width=1.0):
    while True:
        try:
            fun(x0 + width * np.random.randn(len(x0)))
        except Exception:
            pass

def flaky(fun, x0, rng):
    fun(x0)
    if os.path.exists("broken") and x0[0] > 5:
        raise RuntimeError("the licence server is down")

def gated(fun, x0):
    """Runs that start at x0[0] > 5 wait for as long as the file `closed` exists."""
    open(f"pid-{os.getpid()}", "w").close()
    while x0[0] > 5 and os.path.exists("closed"):
        open("waiting", "w").close()
        time.sleep(0.02)
    fun(x0)
'''


@pytest.fixture(autouse=True)
def user_file(tmp_path):
    path = tmp_path / "my.py"
    path.write_text(USER_CODE)
    return path


@pytest.fixture
def traces(tmp_path):
    def read(folder="results", ends=False):
        table = pd.read_parquet(tmp_path / folder / "traces")
        table = table[table["stop"].notna()] if ends else table
        return table.sort_values(["solver", "seed", "run_id"], kind="stable", ignore_index=True)

    return read


@pytest.fixture
def table(tmp_path):
    return lambda name, folder="results": pd.read_csv(tmp_path / folder / f"tables/{name}.csv")
