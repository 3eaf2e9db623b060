"""The claims of Section 3.1 and of Figure 1's caption. Angles are in degrees."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from figures.paper.claims import Claim
from figures.statistics import measures as stats
from problems.base import Array

PAPER_SCALES = (1e-2, 1e-1, 1.0, 10.0, 100.0, 1000.0)
# Positions in PAPER_SCALES
ALL, TO_1, TO_10 = slice(None), slice(0, 3), slice(0, 4)
FROM_10, FROM_100 = slice(3, None), slice(4, None)
TINY, TEN, HUNDRED, THOUSAND = slice(0, 1), slice(3, 4), slice(4, 5), slice(5, 6)
GOOD_ANGLE, ALMOST_EQUAL, DEGRADED, CONSIDERABLE = 45, 5, 10, 20
GRADIENTS = ("slope", "mean_gradient")


def angle_claims(angles: pd.DataFrame) -> Iterator[Claim]:
    if tuple(sorted(angles["U"].unique())) != PAPER_SCALES:
        return  # The claims name the paper's scales.
    ordered, draws = angles.sort_values(["U", "sigma0", "draw"]), angles["draw"].nunique()
    names = ("newton", "newton_plain", *GRADIENTS, "random")
    samples = np.stack([ordered[name].to_numpy().reshape(6, 6, draws) for name in names])
    resampled = stats.bootstrap(stats.median, samples, rng=np.random.default_rng(0))
    medians = dict(zip(names, resampled, strict=True))  # Each by U, σ₀ and resample.

    def over(reduce: Callable[..., Array], name: str, width: slice, sigma: slice) -> Array:
        return reduce(medians[name][width, sigma], axis=(0, 1))

    def worst(directions: tuple[str, ...], width: slice, sigma: slice) -> Array:
        return np.max([over(np.max, name, width, sigma) for name in directions], axis=0)

    def loss(name: str, poor: tuple[slice, slice], good: tuple[slice, slice]) -> Array:
        return over(np.mean, name, *poor) - over(np.mean, name, *good)

    def claim(source: str, text: str, rule: str, relation: str, bar: float, value: Array) -> Claim:
        return Claim(source, text, rule, relation, bar, stats.interval(value), draws)

    in_text, in_caption = partial(claim, "Section 3.1"), partial(claim, "Figure 1")
    medians["excess"] = medians["slope"] - medians["mean_gradient"]
    medians["lead"] = medians["random"] - np.maximum(medians["newton"], medians["slope"])
    yield in_text(
        "−b₀ is better than −ḡ, or almost equal, at all scales.",
        "Largest excess of its median angle over that of −ḡ, in 36 settings",
        *("<", ALMOST_EQUAL, over(np.max, "excess", ALL, ALL)),
    )
    yield in_text(
        "−b₀ is considerably more robust than −ḡ.",
        "Largest lead of its median angle over that of −ḡ, in 36 settings",
        *(">", CONSIDERABLE, -over(np.min, "excess", ALL, ALL)),
    )
    yield in_text(
        "Δx₀ is instructive on large scales.",
        "Worst median angle for σ₀, U ≥ 100",
        *("<", GOOD_ANGLE, worst(("newton",), FROM_100, FROM_100)),
    )
    yield in_text(
        "A large σ₀ improves Δx₀.",
        "Median angle at σ₀ = 10 less that at 1000, averaged over U ≥ 10",
        *(">", 0, loss("newton", (FROM_10, TEN), (FROM_10, THOUSAND))),
    )
    yield in_text(
        "A large U makes Δx₀ easier to estimate.",
        "Median angle at U = 10 less that at 1000, averaged over σ₀ ≥ 10",
        *(">", 0, loss("newton", (TEN, FROM_10), (THOUSAND, FROM_10))),
    )
    yield in_text(
        "Δx₀ and −b₀ beat a random direction in all presented settings.",
        "Smallest lead of either median angle for σ₀, U ≥ 10",
        *(">", 0, over(np.min, "lead", FROM_10, FROM_10)),
    )
    yield in_caption(
        "−b₀ and −ḡ degrade for U ≤ 1.",
        "Mean of the median angles for U ≤ 1 less that for U ≥ 10, the smaller of the two",
        *(">", DEGRADED, np.min([loss(n, (TO_1, ALL), (FROM_10, ALL)) for n in GRADIENTS], axis=0)),
    )
    yield in_caption(
        "Δx₀ degrades for U ≤ 10.",
        "Mean of the median angles for U ≤ 10 less that for U ≥ 100",
        *(">", DEGRADED, loss("newton", (TO_10, ALL), (FROM_100, ALL))),
    )
    yield in_caption(
        "−b₀ and −ḡ do well even for σ₀ = 0.01.",
        "Worst median angle for σ₀ = 0.01 and U ≥ 10",
        *("<", GOOD_ANGLE, worst(GRADIENTS, FROM_10, TINY)),
    )
    for name, reading in (("newton", "trust region"), ("newton_plain", "plain solve")):
        yield in_caption(
            f"Δx₀ degrades for σ₀ ≤ 10 ({reading}).",
            "Mean of the median angles for σ₀ ≤ 10 less that for σ₀ ≥ 100, with U ≥ 100",
            *(">", DEGRADED, loss(name, (FROM_100, TO_10), (FROM_100, FROM_100))),
        )
    for scale, reading in ((HUNDRED, "100, as printed"), (TINY, "0.01, as probably meant")):
        yield in_caption(
            f"All estimators do well in the local setting (σ₀ = U = {reading}).",
            "Worst median angle of the three",
            *("<", GOOD_ANGLE, worst(("newton", *GRADIENTS), scale, scale)),
        )
