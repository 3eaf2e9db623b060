"""A claim, its rule and its verdict."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from figures.output.tables import number, with_interval

HOLDS, FAILS, UNCLEAR = "holds", "does not hold", "unclear"
RELATIONS = {"<": "must be below", ">": "must be above"}
FEWEST_SAMPLES = 10  # Below this, a bootstrap interval is too narrow to judge by.
NUMBERS = ["estimate", "low", "high"]
ROUNDING = 1e-6  # Relative. A published table has eight digits.

Interval = tuple[float, float, float]  # The estimate, and the ends of its 95% interval.


@dataclass(frozen=True)
class Claim:
    source: str
    statement: str
    quantity: str
    relation: str  # "<" or ">"
    threshold: float
    measured: Interval
    samples: int

    @property
    def verdict(self) -> str:
        """Decided only where the whole interval lies on one side of the threshold."""
        _, low, high = self.measured
        if self.samples < FEWEST_SAMPLES or np.isnan(self.measured).any():
            return UNCLEAR
        if high < self.threshold:
            return HOLDS if self.relation == "<" else FAILS
        if low > self.threshold:
            return HOLDS if self.relation == ">" else FAILS
        return UNCLEAR


def claims_table(claims: Iterable[Claim]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "source": claim.source,
            "claim": claim.statement,
            "verdict": claim.verdict,
            "measured [95%]": with_interval(*claim.measured),
            "rule": f"{claim.quantity}: {RELATIONS[claim.relation]} {number(claim.threshold)}",
        }
        | dict(zip(NUMBERS, claim.measured, strict=True))
        for claim in claims
    )


def agreement(here: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    """Set two tables of claims side by side. Numbers agree where their intervals overlap."""
    both = here.merge(published, "left", on=["source", "claim"], suffixes=("", "_published"))
    low, high = both[["low", "low_published"]], both[["high", "high_published"]]
    start, end = low.max(axis=1), high.min(axis=1)
    overlap = (start <= end) | np.isclose(start, end, rtol=ROUNDING, atol=0)
    is_known = low.join(high).notna().all(axis=1)
    return pd.DataFrame(
        {
            "claim": both["claim"],
            "here": both["verdict"],
            "published": both["verdict_published"].fillna("n/a"),
            "numbers agree": overlap.map({True: "yes", False: "no"}).where(is_known, "n/a"),
        }
    )


def headline(table: pd.DataFrame) -> str:
    counts = table["verdict"].value_counts()
    return (
        f"The paper's {len(table)} testable claims: {counts.get(HOLDS, 0)} holding, "
        f"{counts.get(FAILS, 0)} not holding, {counts.get(UNCLEAR, 0)} unclear."
    )
