from pathlib import Path

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose

import conf
from problems import plain
from runners.run.counter import Counter


@pytest.mark.parametrize("which", plain.RECIPES)
def test_the_best_fit_has_the_stated_cost_and_lies_in_the_peers_box(which):
    facts = plain.describe(which, None)
    function = plain.build(which, facts["dim"], 0)
    best, (low, high) = function.minimizer, np.transpose(facts["box"])
    is_cyclic = np.array([*plain.RECIPES[which].roles]) == "f"
    is_cyclic[-1] |= which == "periods/squared_off"  # Its time of a maximum repeats.
    assert (((low < best) & (best < high)) | is_cyclic).all()
    assert function.value(best) == pytest.approx(facts["minimum"])
    with np.errstate(all="ignore"):
        assert not function.value(np.array(facts["x0"])) < facts["minimum"] + 40


@pytest.mark.parametrize(
    ("name", "families"), [("plain", plain.FAMILIES), ("plain_held_out", plain.HELD_OUT)]
)
def test_each_experiment_has_all_of_its_families(name, families):
    text = (Path(conf.__file__).parent / f"experiment/{name}.yaml").read_text()
    assert yaml.safe_load(text)["grids"][0]["problems"][0]["each"]["which"] == list(families)


def test_a_jacobian_by_differences_is_right_on_dates_and_costs_one_call_a_parameter():
    function = plain.build("peaks/wings", 4, 0)
    counter = Counter(function, 100, 0.0, cost="differences")
    (height, place, width, _), (_, x, _, sigma, _) = function.minimizer, function.curve
    u = (x - place) / width
    slope = height * u / width * np.exp(-u * u / 2) / sigma
    assert_allclose(counter.jacobian(function.minimizer)[:, 1], slope, atol=1e-4 * slope.max())
    assert counter.nfev + counter.njev == 4
