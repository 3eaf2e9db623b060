"""What the check has found of each problem, as it is stored in verdicts.jsonl."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np

from problems.base import Array
from problems.public.cutest.source import PACKAGE

FILE = Path(__file__).with_name("verdicts.jsonl")
VERIFIED, CORRECTED, UNVERIFIED, REFUSED = "verified", "corrected", "unverified", "refused"


@dataclass(frozen=True)
class Verdict:
    status: str
    reason: str | None = None
    minimum: float | None = None
    # The inequalities' limits, each one for all rows or one for each. None is no limit.
    lower: float | list[float | None] | None = 0
    upper: float | list[float | None] | None = None
    reach: int | list[int] = 0  # How often the start box is doubled to hold the best known point.

    def limits(self) -> tuple[Array, Array]:
        lower, upper = np.array(self.lower, dtype=float), np.array(self.upper, dtype=float)
        return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)

    def box(self, x0: Array) -> Array:
        """Return the rows low and high."""
        return x0 + np.outer([-1, 1], sizes(x0) * 2.0 ** np.array(self.reach))


def sizes(x0: Array) -> Array:
    return np.where(x0, np.abs(x0), 1)


def verdict(which: str) -> Verdict:
    return stored().get(which) or Verdict(UNVERIFIED, f"this {PACKAGE} has not been checked")


@cache
def stored() -> dict[str, Verdict]:
    """Verdicts on another release of the package do not count."""
    header, *rows = map(json.loads, FILE.read_text("utf-8").splitlines())
    if header[PACKAGE] != version(PACKAGE):
        return {}
    return {row.pop("name"): Verdict(**row) for row in rows}


def write(verdicts: Mapping[str, Verdict]) -> None:
    defaults = asdict(Verdict(""))
    rows = [{name: version(name) for name in (PACKAGE, "scipy")}]
    for name in sorted(verdicts):
        fields = asdict(verdicts[name]).items()
        rows.append({"name": name} | {key: v for key, v in fields if v != defaults[key]})
    FILE.write_text("".join(f"{json.dumps(row)}\n" for row in rows), "utf-8")
