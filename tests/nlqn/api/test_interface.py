"""The public signatures, and what a run needs of the folders."""

import inspect
import subprocess
import sys
import typing

import pytest

import nlqn
from nlqn.api.minimize import OF_CALLS
from nlqn.api.types import FitOptions


def defaults(function):
    return {name: p.default for name, p in inspect.signature(function).parameters.items()}


def test_optimizer_spells_out_the_arguments_of_minimize():
    expected = {name: v for name, v in defaults(nlqn.minimize).items() if name not in OF_CALLS}
    del expected["lockstep"]
    assert defaults(nlqn.Optimizer) == expected


def test_curve_fit_takes_the_options_of_least_squares():
    missing = defaults(nlqn.least_squares).keys() - FitOptions.__annotations__.keys()
    assert missing == {"fun", "x0", "jac", "bounds", "method", "args", "kwargs"}


@pytest.mark.parametrize("name", nlqn.__all__)
def test_no_public_argument_is_untyped(name):
    function = nlqn.Optimizer.__init__ if name == "Optimizer" else getattr(nlqn, name)
    hints = typing.get_type_hints(function)
    assert hints.keys() >= defaults(getattr(nlqn, name)).keys()
    assert typing.Any not in hints.values()


def test_only_a_noisy_run_needs_its_folder():
    code = """
import sys
sys.modules["nlqn.noisy"] = None  # As if it were deleted.
import nlqn
options = {"x0": [1.0], "budget": 100}
nlqn.minimize(lambda x: x @ x, constraints={"type": "ineq", "fun": sum}, **options)
nlqn.minimize(lambda x: x @ x, variant="paper", **options)
nlqn.least_squares(lambda x: x, **options)
print("the rest works")
nlqn.minimize(lambda x: x @ x, noisy=True, **options)
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert run.stdout.strip() == "the rest works"
    assert "No module named 'nlqn.noisy" in run.stderr
