from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy.optimize import minimize

from problems import hard

EXPERIMENTS = Path(__file__).parents[2] / "conf/experiment"


def listed(experiment):
    """Return each family of `problem=hard`, with its dimensions."""
    families = {}
    (grid,) = yaml.safe_load((EXPERIMENTS / f"{experiment}.yaml").read_text())["grids"]
    for entry in (entry for entry in grid["problems"] if entry["use"] == "hard"):
        each = {key: [value] for key, value in entry.items()} | entry.get("each", {})
        families |= dict.fromkeys(each["which"], each["dim"])
    return families


FAMILIES = listed("hard") | listed("hard_held_out")


def test_the_twin_shares_no_family():
    assert not listed("hard").keys() & listed("hard_held_out").keys()


@pytest.mark.parametrize("which", FAMILIES)
def test_the_gradient_is_that_of_the_value(which):
    n, rng = FAMILIES[which][0], np.random.default_rng(0)
    function = hard.build(which, n, 0)
    points, directions = rng.uniform(-5, 5, (9, n)), 1e-7 * rng.standard_normal((9, n))
    changes = (function.value(points + directions) - function.value(points - directions)) / 2
    predicted = np.vecdot(function.gradient(points), directions)
    # Differences fail at the odd point, where a trajectory is chaotic.
    assert np.median(np.abs(changes / predicted - 1)) < 1e-4
    assert function.value(points[0]) == pytest.approx(function.value(points)[0], rel=1e-12)


@pytest.mark.parametrize(
    ("which", "centres"),
    [
        ("clusters/square_packing", [[-5, -5], [-5 + 2.89541991994, -5]]),
        ("clusters/circle_packing", [[5 - 5 / 22.00019301, 0], [5 - 20 / 22.00019301, 0]]),
    ],
)
def test_discs_of_the_records_size_just_touch(which, centres):
    n = 38 if "square" in which else 20
    x = np.random.default_rng(0).uniform(-0.1, 0.1, n) + np.resize([-2.0, 3.0], n)
    x[:4] = np.ravel(centres)
    gradient = hard.build(which, n, 0).gradient
    assert np.abs(gradient(x)[:4]).max() < 1e-9
    x[2] += 0.01 * np.sign(x[0] - x[2])
    assert abs(gradient(x)[2]) == pytest.approx(0.02)


def test_the_double_icosahedron_has_the_record_of_19_atoms():
    function, turns = hard.build("clusters/lennard_jones", 57, 0), np.arange(15) / 5
    rings = np.exp(2j * np.pi * (turns + turns // 1 / 10))
    atoms = np.column_stack((rings.real, rings.imag, turns // 1 - 1))
    atoms = np.vstack((atoms, np.outer([-1.5, -0.5, 0.5, 1.5], [0, 0, 1])))
    found = minimize(function.value, 3 * atoms.ravel(), jac=function.gradient)
    assert found.fun == pytest.approx(function.minimum, abs=1e-5)


@pytest.mark.parametrize(
    ("which", "dim", "cause"),
    [
        ("control/pole", 10, "must be one of control/cartpole"),
        ("control/cartpole", None, "problem.dim must be 2 to"),
        ("design/wind_farm", 7, "wind_farm needs a multiple of 2"),
        ("clusters/square_packing", 10, "has 38, 52, 58 dimensions"),
    ],
)
def test_a_wrong_choice_is_named(which, dim, cause):
    with pytest.raises(ValueError, match=cause):
        hard.describe(which, dim)
