"""The claims that test why, according to Section 3.2, the results are as they are.

Each takes the named cause away, or varies it, and compares runs from the same starts.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from figures.paper.claims import Claim
from figures.statistics import measures as stats

SOURCE = "Explanation"
LAST_BASIN = 0.01  # A gap. The lowest of Levy's other minima is 0.09.
TENFOLD = 10
STRONG, WEAK = 10, 0.2  # Ratios of signal to noise.


def explanation_claims(runs: pd.DataFrame) -> Iterator[Claim]:
    """`runs` are all the labelled ones of the experiment `explanations`."""
    runs = runs.assign(gap=stats.final_gaps(runs))
    gaps = runs.pivot(index="seed", columns=["problem", "solver"], values="gap")
    enters = gaps["levy"].dropna() < LAST_BASIN
    is_needed = enters["wide_search"] & ~enters["unit_steps"] & ~enters["narrow_search"]
    yield Claim(
        SOURCE,
        "The non-local line search is what takes NLQN into Levy's last basin.",
        f"Share of starts that reach gap {LAST_BASIN} with it, and neither with the two unit steps "
        "alone nor with 42 points within 10% of them",
        *(">", 0.5, stats.share(is_needed.to_numpy()), len(enters)),
    )

    def claim(statement: str, quantity: str, ratios: pd.Series) -> Claim:
        ratios = ratios.dropna()
        medians = stats.bootstrap(stats.median, ratios.to_numpy(), rng=np.random.default_rng(0))
        rule = f"Median ratio of final gaps, {quantity}"
        return Claim(SOURCE, statement, rule, ">", TENFOLD, stats.interval(medians), len(ratios))

    papers = gaps["salomon", "coarse_scaling"]
    yield claim(
        "Salomon's slowdown comes from the scaling's coarse steps.",
        "with the factor 1/2 over that with 10/11",
        papers / gaps["salomon", "fine_scaling"],
    )
    yield claim(
        "Salomon's slowdown comes from the scaling's threshold.",
        "with the threshold 1e-4 over that with 1e-10",
        papers / gaps["salomon", "low_threshold"],
    )
    yield claim(
        "Salomon's slowdown comes from the kink at its minimum.",
        "within the last basin, with the kink over that without",
        gaps["kink", "nlqn"] / gaps["no_kink", "nlqn"],
    )


def races(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each start of `signal_to_noise`, with NLQN's win over CMA-ES as 1, ½ or 0.

    The winner is the first to cut the start's gap tenfold, which keeps the contest at about the
    start's distance. If neither does, it is the one that ends lower.
    """
    ours, theirs = (runs[runs["solver"] == name] for name in ("nlqn", "cma_es"))
    theirs = ours[["task", "seed"]].merge(theirs)
    first_values = np.array([trace[0] for trace in ours["trace_f"]])  # NLQN begins at x₀.
    levels = first_values[:, None] / TENFOLD
    our_time, their_time = (stats.times_to(side, levels)[:, 0] for side in (ours, theirs))
    lead = np.where(
        our_time == their_time,
        np.sign(stats.final_gaps(theirs) - stats.final_gaps(ours)),
        np.where(our_time < their_time, 1, -1),
    )
    problems = [config["problem"] for config in ours["config"]]
    return pd.DataFrame(
        {
            "amplitude": [problem["amplitude"] for problem in problems],
            "U": [problem["box"][1] for problem in problems],
            "signal_to_noise": list(map(_signal_to_noise, problems)),
            "seed": ours["seed"],
            "wins": (1 + lead) / 2,
        }
    )


def _signal_to_noise(problem: dict) -> float:
    """The root mean square of the trend's gradient 2wx in the box, over that of the ripple's."""
    weights = np.linspace(1, problem["condition"], problem["dim"])
    trend = 2 * np.sqrt(np.mean(weights**2) / 3) * problem["box"][1]
    return float(trend / (problem["amplitude"] * problem["frequency"] / np.sqrt(2)))


def race_claims(table: pd.DataFrame) -> Iterator[Claim]:
    ratio, wins = table["signal_to_noise"], table["wins"]

    def claim(statement: str, quantity: str, threshold: float, scores: pd.Series) -> Claim:
        by_seed = scores.groupby(table["seed"]).mean().dropna().to_numpy()
        means = stats.bootstrap(lambda x: x.mean(axis=-1), by_seed, rng=np.random.default_rng(0))
        statement = f"On Rastrigin-cigar, {statement}"
        return Claim(
            SOURCE, statement, quantity, ">", threshold, stats.interval(means), len(by_seed)
        )

    yield claim(
        "NLQN wins where the signal-to-noise ratio is high.",
        f"Share of starts from which it cuts the gap tenfold first, at ratios above {STRONG}",
        *(0.5, wins[ratio > STRONG]),
    )
    yield claim(
        "CMA-ES wins where that ratio is low.",
        f"The same share for CMA-ES, at ratios below {WEAK}",
        *(0.5, 1 - wins[ratio < WEAK]),
    )
    yield claim(
        "that ratio decides between the two.",
        "Share of all starts won by NLQN at a ratio above 1, or by CMA-ES at one below",
        *(0.8, wins.where(ratio > 1, 1 - wins)),
    )
