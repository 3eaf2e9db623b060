import math

import pytest
from matplotlib.colors import to_rgb

from figures.plots.style import curve_styles


@pytest.mark.parametrize("ours", ["nlqn", "nlqn_adaptive"])
@pytest.mark.parametrize("peer", ["cma_es", "ipop_cma_es"])
def test_our_colours_are_far_from_those_of_cma_es(run, frame, ours, peer):
    styles = curve_styles(frame(*(run({}, solver={"name": name}) for name in (ours, peer))))
    assert math.dist(*(to_rgb(style["color"]) for style in styles.values())) > 0.5
