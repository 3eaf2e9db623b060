"""The claims of Sections 3.2 and 3.3. Gaps are floored at the tolerance at which runs stop."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from figures.paper.claims import Claim, Interval
from figures.statistics import measures as stats
from problems.base import Array

LEVY_LARGE_SCALE = 10  # A gap: a fiftieth or so of that at the start.
RCIGAR_BENIGN = 5000  # A gap: five times the ripple's full height in 50 dimensions.


def benchmark_claims(runs: pd.DataFrame) -> list[Claim]:
    needed = {(p, s) for p in ("levy", "salomon", "rcigar") for s in ("nlqn", "cma_es", "rbfgs")}
    cells = dict(list(runs.groupby(["problem", "solver"])))
    if not needed <= cells.keys():
        return []
    with np.errstate(invalid="ignore"):  # inf / inf is NaN, and so an unclear verdict.
        return list(_benchmark_claims(cells))


def _benchmark_claims(cells: dict[tuple[str, str], pd.DataFrame]) -> Iterator[Claim]:
    rng, samples = np.random.default_rng(0), min(map(len, cells.values()))

    def median(problem: str, solver: str, measure: Callable[[pd.DataFrame], Array]) -> Array:
        return stats.bootstrap(stats.median, measure(cells[problem, solver]), rng=rng)

    def gap(problem: str, solver: str) -> Array:
        return median(problem, solver, stats.final_gaps)

    def speedup(problem: str, to_gap: float) -> Array:
        cma, nlqn = (
            median(problem, solver, lambda runs: stats.hitting_times(runs, to_gap)[:, 0])
            for solver in ("cma_es", "nlqn")
        )
        return cma / nlqn

    def claim(text: str, rule: str, relation: str, bar: float, value: Array | Interval) -> Claim:
        measured = value if isinstance(value, tuple) else stats.interval(value)
        return Claim("Section 3.2", text, rule, relation, bar, measured, samples)

    on_levy = speedup("levy", LEVY_LARGE_SCALE)
    yield claim(
        "On Levy, NLQN and CMA-ES do similarly well on large scales.",
        f"Factor between their median evaluations to gap {LEVY_LARGE_SCALE}",
        *("<", 3, np.maximum(on_levy, 1 / on_levy)),
    )
    yield claim(
        "There, NLQN has a slight advantage.",
        f"Median evaluations to gap {LEVY_LARGE_SCALE}, CMA-ES over NLQN",
        *(">", 1, on_levy),
    )
    yield claim(
        "On Levy, NLQN enters the minimum's basin and converges.",
        *("Share of runs solved", ">", 0.5, share_solved(cells["levy", "nlqn"])),
    )
    for problem, title in (("levy", "Levy"), ("rcigar", "Rastrigin-cigar")):
        worse = np.maximum(gap(problem, "nlqn"), gap(problem, "cma_es"))
        yield claim(
            f"On {title}, rBFGS does poorly.",
            "Median final gap, rBFGS over the worse of the other two",
            *(">", 1, gap(problem, "rbfgs") / worse),
        )
    yield claim(
        "On Salomon too, NLQN converges where CMA-ES does not.",
        "Median final gap, CMA-ES over NLQN",
        *(">", 10, gap("salomon", "cma_es") / gap("salomon", "nlqn")),
    )
    yield claim(
        "On Salomon, rBFGS does well.",
        *("Share of runs solved", ">", 0.5, share_solved(cells["salomon", "rbfgs"])),
    )
    yield claim(
        "On Salomon, NLQN's convergence slows down.",
        "Median decades of gap gained in the budget's first half less those in its second",
        *(">", 1, median("salomon", "nlqn", _slowdown)),
    )
    yield claim(
        "On Rastrigin-cigar, NLQN beats CMA-ES where the signal is strong.",
        f"Median evaluations to gap {RCIGAR_BENIGN:,}, CMA-ES over NLQN",
        *(">", 1, speedup("rcigar", RCIGAR_BENIGN)),
    )
    yield claim(
        "On Rastrigin-cigar, CMA-ES does better close to the optimum.",
        "Median final gap, NLQN over CMA-ES",
        *(">", 1, gap("rcigar", "nlqn") / gap("rcigar", "cma_es")),
    )


def siam_claims(runs: pd.DataFrame) -> list[Claim]:
    text = "NLQN solves SIAM Problem 4 in many cases within the budget."
    return [
        Claim("Section 3.3", text, "Share of runs solved", ">", 0.1, share_solved(runs), len(runs))
    ]


def theorem_claims(table: pd.DataFrame) -> list[Claim]:
    config, models = table.attrs["config"], table["model"].nunique()
    wide = table[table["sigma"] == table["sigma"].max()]
    at_sigma = f"at σ = {wide['sigma'].iloc[0]:g}"
    rng = np.random.default_rng(0)
    errors = stats.bootstrap(stats.median, wide["fit_error"].to_numpy(), rng=rng)
    return [
        Claim(
            "Consistency theorem",
            "For a large σ, a quadratic with the wrong Hessian is suboptimal.",
            f"Smallest relative excess loss, in {models} models {at_sigma}, of a Hessian that is "
            f"{config['hessian_error']:.0%} too large",
            *(">", 0, _extreme(wide, "rival_excess", "residual", np.argmin), models),
        ),
        Claim(
            "Consistency theorem",
            "So the fit recovers the underlying quadratic.",
            f"Median relative error of the fitted Hessian {at_sigma}",
            *("<", 0.01, stats.interval(errors), models),
        ),
        Claim(
            "Residual bound",
            "The true quadratic's residual is at most the stated bound.",
            f"Largest residual over bound, in {len(table)} pairs of model and σ",
            *("<", 1, _extreme(table, "residual", "bound", np.argmax), models),
        ),
    ]


def share_solved(runs: pd.DataFrame) -> Interval:
    return stats.share(runs["solved"].to_numpy())


def _slowdown(runs: pd.DataFrame) -> Array:
    budget = runs["budget"].iloc[0]
    start, middle, end = np.log10(stats.gaps_at(runs, [1, budget // 2, budget])).T
    return (start - middle) - (middle - end)


def _extreme(table: pd.DataFrame, mean: str, unit: str, pick: Callable[..., int]) -> Interval:
    """Return the extreme row's ratio, within 1.96 Monte Carlo standard errors."""
    row = table.iloc[pick(table[mean] / table[unit])]
    value, margin = row[mean] / row[unit], 1.96 * row[f"{mean}_se"] / row[unit]
    return value, value - margin, value + margin
