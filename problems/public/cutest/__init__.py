"""The CUTEst problems (Gould, Orban and Toint), from the package sif2jax, as far as they hold.

sif2jax states some wrong minima, and does not say on which side of 0 an inequality holds. So each
problem has a verdict in verdicts.jsonl, which `make verify-cutest` makes in about 40 minutes.

- verified: SLSQP reaches the stated value, and finds nothing lower from seven starts.
- corrected: the same holds with other signs of the inequalities, or with a published minimum.
- unverified: it states too little, or is too large to check. Its minimum counts as unknown.
- refused: its stated solution is infeasible or no minimum, and no correction fits.

No check proves a minimum global. The verdicts hold for the pinned release, and under another every
problem is unverified. The start box is widened until it holds the best point of the check.
"""

import difflib
from typing import Any

from problems.base import Function
from problems.public.cutest import source
from problems.public.cutest.source import PACKAGE
from problems.public.cutest.verdicts import REFUSED, UNVERIFIED, verdict
from problems.public.packages import require


def describe(which: Any, dim: int | None) -> dict[str, Any]:
    require(PACKAGE, "problem=cutest")
    if (which := str(which)) not in source.files():
        close = difflib.get_close_matches(which.upper(), source.files(), n=3)
        hint = f"; did you mean {' or '.join(close)}?" if close else ""
        raise ValueError(f"problem.which={which} is no CUTEst problem of {PACKAGE}{hint}")
    found = verdict(which)
    if found.status == REFUSED:
        raise ValueError(f"problem.which={which} is refused as wrong: {found.reason}")
    (x0, bounds), (equalities, inequalities) = (
        source.start_and_bounds(which),
        source.row_counts(which),
    )
    facts = {
        "dim": len(x0),
        "x0": x0.tolist(),
        "bounds": bounds.T.tolist(),
        "least_box": found.box(x0),
        "minimum": found.minimum,
        "is_constrained": bool(equalities or inequalities),
    }
    if found.status == UNVERIFIED:
        doubt = ", and its inequalities may have the wrong sign" if inequalities else ""
        warning = f"{which} is unverified: {found.reason}. Its minimum is unknown{doubt}."
        facts["warnings"] = [warning]
    return facts


def build(which: str, dim: int, seed: int) -> Function:
    return source.function(str(which), verdict(str(which)).limits())
