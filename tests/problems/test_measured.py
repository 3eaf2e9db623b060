from pathlib import Path

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose

import conf
from problems import measured
from problems.base import random_rotation
from problems.transforms import moved


def dimensions(experiment):
    text = (Path(conf.__file__).parent / f"experiment/{experiment}.yaml").read_text()
    entries = [entry["each"] for entry in yaml.safe_load(text)["grids"][0]["problems"]]
    return {which: each["dim"][-1] for each in entries for which in each["which"]}


TUNING = dimensions("fits") | dimensions("decades")
TWINS = dimensions("fits_held_out") | dimensions("decades_held_out")
DIMENSIONS = TUNING | TWINS


def assert_exact_jacobian(function, x):
    steps = np.diag(1e-6 * np.abs(x))
    slopes = [(function.residuals(x + h) - function.residuals(x - h)) / 2 / h.sum() for h in steps]
    jacobian = function.jacobian(x) * x
    assert_allclose(jacobian, np.transpose(slopes) * x, atol=1e-5 * np.abs(jacobian).max())


@pytest.mark.parametrize("which", measured.GROUPS)
def test_the_truth_is_stationary_with_the_stated_cost_and_the_jacobian_exact(which):
    function = measured.build(which, DIMENSIONS[which], 0)
    facts = measured.describe(which, DIMENSIONS[which])
    low, high = np.array(facts.get("box", facts["bounds"])).T
    truth, x = function.minimizer, np.random.default_rng(0).uniform(low, high)
    assert ((low < truth) & (truth < high)).all()
    assert function.value(truth) == pytest.approx(function.minimum)
    assert function.value(x) > 2 * function.minimum
    assert np.abs(function.gradient(truth) * truth).max() < 1e-9
    assert_exact_jacobian(function, x)


def test_the_twin_has_the_held_out_families_and_no_others():
    held_out = {which for which, mark in measured.GROUPS.items() if mark}
    assert set(TWINS) == held_out
    assert not held_out & set(TUNING)


def test_a_rotation_keeps_the_residuals():
    plain, rng = measured.build("periodic/sines", 4, 0), np.random.default_rng(0)
    turned = moved(plain, plain.minimizer, np.ones(4), random_rotation(4, rng))
    assert_allclose(turned.residuals(np.ones(4)), plain.residuals(plain.minimizer))
    assert_exact_jacobian(turned, rng.normal(size=4))
