import math

import matplotlib.style
import pytest
from matplotlib.colors import to_rgb

from figures.plots.colours import brightness, colour_map, curve_styles
from figures.plots.style import styled


@pytest.mark.parametrize("ours", ["nlqn", "nlqn_adaptive"])
@pytest.mark.parametrize("peer", ["cma_es", "ipop_cma_es"])
def test_our_colours_are_far_from_those_of_cma_es(run, frame, ours, peer):
    styles = curve_styles(
        frame(*(run({}, solver={"name": name}) for name in (ours, peer)))["curve"]
    )
    assert math.dist(*(to_rgb(style["color"]) for style in styles.values())) > 0.5


def test_swept_values_sort_by_size_and_get_lighter(run, frame):
    styles = curve_styles(frame(*(run({}, solver={"k": k}) for k in (100, 5, 20, 10, 40)))["curve"])
    assert list(map(str, styles)) == [f"s k={k}" for k in (5, 10, 20, 40, 100)]
    lightness = [sum(to_rgb(style["color"])[:2]) for style in styles.values()]
    assert lightness == sorted(set(lightness))


def test_a_styles_colours_go_before_ours(run, frame):
    with styled(["grayscale"]):
        styles = curve_styles(
            frame(*(run({}, solver={"name": n}) for n in ("nlqn", "rbfgs")))["curve"]
        )
    colours = [to_rgb(style["color"]) for style in styles.values()]
    assert [len(set(colour)) for colour in colours] == [1, 1]
    assert colours[0] != colours[1]


@pytest.mark.parametrize("name", ["default", *matplotlib.style.available])
def test_in_every_style_swept_curves_show_and_fonts_are_embedded(run, frame, name):
    with styled([name]):
        styles = curve_styles(frame(*(run({}, solver={"k": k}) for k in (1, 2, 3)))["curve"])
        background = to_rgb(matplotlib.rcParams["axes.facecolor"])
        assert matplotlib.rcParams["pdf.fonttype"] == 42
        dark, bright = (brightness(colour_map("viridis")(end)) for end in (0.0, 1.0))
    assert min(math.dist(to_rgb(look["color"]), background) for look in styles.values()) > 0.25
    assert dark < bright
