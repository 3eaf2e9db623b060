"""What the loop and the parts of one search share."""

from functools import partial
from typing import NamedTuple

import numpy as np

from nlqn.core.driver import Driver
from nlqn.core.oracle import Oracle
from nlqn.core.space import Array, Space
from nlqn.search.archive import Archive, Comparison
from nlqn.search.descent import Descent
from nlqn.search.move import View
from nlqn.search.options import Adaptive
from nlqn.search.scales import Hints, Scales
from nlqn.search.schedule import Effort


class Setting(NamedTuple):
    """What a search is given."""

    driver: Driver
    hints: Hints
    options: Adaptive
    source: str  # Where the gradients come from, as in `Oracle`.
    rng: np.random.Generator


class SearchState:
    """The setting, and all that the search has learned."""

    def __init__(self, setting: Setting, oracle: Oracle, comparison: Comparison) -> None:
        self.driver, self.hints, self.options, _, self.rng = setting
        self.budget, self.best, self.space = self.driver.budget, self.driver.best, self.driver.space
        self.oracle, self.constraints = oracle, self.best.constraints
        self.scales, self.effort = Scales(self.hints), Effort(oracle.iteration_cost)
        self.archive = Archive(self.space, self.scales, comparison)
        self.region = self.space  # Where the moves search. A fit may narrow it.
        self.running: list[Descent] = []

    def region_at(self, x: Array) -> Space:
        """Return the region, or the whole space if x has left it."""
        is_inside = self.region is self.space or (self.region.clip(x) == x).all()
        return self.region if is_inside else self.space

    def view(self, samples: int) -> View:
        archive, scales, constraints = self.archive, self.scales, self.constraints
        x = archive.incumbent.x if archive.incumbent else self.space.start
        return View(
            space=self.region_at(x),
            oracle=self.oracle,
            project=partial(constraints.project, scales=scales.now) if constraints else None,
            rng=self.rng,
            without=self.options.without,
            x=x,
            value=archive.level,
            scales=scales.at(archive.incumbent.x) if archive.incumbent else scales.now,
            first_scales=scales.first,
            are_scales_given=self.hints.are_given,
            boxed=scales.boxed,
            by_factors=scales.by_factors & (not self.hints.are_given),
            samples=samples,
            is_lower=archive.is_lower,
        )
