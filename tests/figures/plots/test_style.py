import math

import pytest
from matplotlib.colors import to_rgb

from figures.plots.colours import curve_styles
from figures.plots.style import styled


@pytest.mark.parametrize("ours", ["nlqn", "nlqn_adaptive"])
@pytest.mark.parametrize("peer", ["cma_es", "ipop_cma_es"])
def test_our_colours_are_far_from_those_of_cma_es(run, frame, ours, peer):
    styles = curve_styles(frame(*(run({}, solver={"name": name}) for name in (ours, peer))))
    assert math.dist(*(to_rgb(style["color"]) for style in styles.values())) > 0.5


def test_swept_values_sort_by_size_and_get_lighter(run, frame):
    styles = curve_styles(frame(*(run({}, solver={"k": k}) for k in (100, 5, 20, 10, 40))))
    assert list(styles) == [f"s k={k}" for k in (5, 10, 20, 40, 100)]
    lightness = [sum(to_rgb(style["color"])[:2]) for style in styles.values()]
    assert lightness == sorted(set(lightness))


def test_a_styles_colours_go_before_ours(run, frame):
    with styled(["grayscale"]):
        styles = curve_styles(frame(*(run({}, solver={"name": n}) for n in ("nlqn", "rbfgs"))))
    colours = [to_rgb(style["color"]) for style in styles.values()]
    assert [len(set(colour)) for colour in colours] == [1, 1]
    assert colours[0] != colours[1]
