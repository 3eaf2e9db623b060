"""Judges one problem: is its stated solution feasible, with the stated value, and the lowest?

sif2jax gives an inequality's raw value, and not whether it should be above or below 0. So other
signs are tried where the documented one fails, and kept only if they lead to the stated minimum.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from problems.base import Array, Function
from problems.constraints import excess
from problems.public.cutest import source
from problems.public.cutest.descents import MOST_ROWS, MOST_VARIABLES, Point, lowest
from problems.public.cutest.verdicts import CORRECTED, REFUSED, UNVERIFIED, VERIFIED, Verdict, sizes

ROUNDING, NEAR_ZERO = 1e-4, 1e-7  # Stated numbers have five digits or so.
MOST_OPEN_SIGNS = 5
SCATTERED_STARTS = 6
BOX_MARGIN = 1.5
MOST_DOUBLINGS = 12  # Towards an unverified point. One further out is taken for a runaway descent.
# Published facts that replace sif2jax's. They are checked like any other.
CORRECTIONS = {
    "CB2": Verdict(CORRECTED, "the minimum is CHACONN1's, the same problem", 1.9522245),
    "HS34": Verdict(CORRECTED, "the minimum is -ln(ln 10)", -math.log(math.log(10))),
    "HS83": Verdict(CORRECTED, "the inequalities are ranges", -30665.539, upper=[92, 20, 5]),
}


@dataclass(frozen=True)
class Statement:
    which: str
    x0: Array
    bounds: Array
    value: float | None
    solution: Array | None

    def lowest(self, function: Function, starts: Iterable[Array]) -> Point:
        return lowest(function, self.bounds, starts, sizes(self.x0))


def check(which: str) -> Verdict:
    stated, given = _statement(which), Verdict(VERIFIED)
    if which in CORRECTIONS:
        given = CORRECTIONS[which]
        stated = replace(stated, value=given.minimum, solution=None)
    verdict, best = _judge(stated, given)
    if verdict.minimum is None and which not in CORRECTIONS:
        others = (_judge(stated, reading) for reading in _other_signs(stated))
        fitting = [other for other in others if other[0].minimum is not None]
        if len(fitting) == 1:
            verdict, best = fitting[0]
    reach = _reach(stated.x0, best)
    if verdict.minimum is not None or np.max(reach) <= MOST_DOUBLINGS:
        verdict = replace(verdict, reach=reach)
    if verdict.minimum is not None:
        verdict = _unless_local(stated, verdict, verdict.minimum)
    if source.is_withheld(which):
        status = REFUSED if verdict.status == REFUSED else UNVERIFIED
        reason = "; ".join(filter(None, (f"{source.PACKAGE} withholds it", verdict.reason)))
        verdict = replace(verdict, status=status, reason=reason, minimum=None)
    return verdict


def _judge(stated: Statement, reading: Verdict) -> tuple[Verdict, Array | None]:
    """Return the verdict under these limits of the inequalities, and the best known point."""
    function, value = source.function(stated.which, reading.limits()), stated.value
    solution, fault = stated.solution, _fault(stated, function)
    can_descend = _can_descend(stated)
    found = stated.lowest(function, [stated.x0] * can_descend)
    if solution is not None and fault is None and can_descend:
        found = min(found, stated.lowest(function, [solution]), key=lambda p: p.value)
    best = found.x

    def conclude(status: str, reason: str | None, minimum: float | None = None) -> Any:
        if minimum is None:
            return Verdict(status, reason), best
        if status == VERIFIED:
            status, reason = reading.status, reading.reason
        elif reading.reason:
            reason = f"{reading.reason}; {reason}"
        return replace(reading, status=status, reason=reason, minimum=minimum), best

    if value is not None and _agree(found.value, value):
        minimum = value if abs(found.value - value) <= NEAR_ZERO else found.value
        if fault:
            return conclude(CORRECTED, f"{fault}, but a descent reaches the stated value", minimum)
        return conclude(VERIFIED, None, minimum)
    if solution is not None and _is_solution(stated, function, found):
        return conclude(CORRECTED, "the minimum is the stated solution's value", found.value)
    if value is not None and found.value < value:
        return conclude(
            REFUSED, f"a descent reaches {found.value:.8g}, below the stated {value:.8g}"
        )
    if fault:
        return conclude(REFUSED, fault)
    if value is None:
        return conclude(UNVERIFIED, "it states no minimum")
    if not can_descend:
        return conclude(UNVERIFIED, "it is too large for SLSQP")
    if solution is not None:
        best = solution
        return conclude(VERIFIED, None, value)
    return conclude(UNVERIFIED, f"it states no solution, and no descent reaches {value:.8g}")


def _statement(which: str) -> Statement:
    def stated(name: str, size: int) -> Array | None:
        try:
            numbers = source.flat(getattr(source.load(which), name))
        except NotImplementedError:
            return None
        return numbers if numbers.size == size and np.isfinite(numbers).all() else None

    x0, bounds = source.start_and_bounds(which)
    value, solution = stated("expected_objective_value", 1), stated("expected_result", len(x0))
    return Statement(which, x0, bounds, None if value is None else value.item(), solution)


def _fault(stated: Statement, function: Function) -> str | None:
    """Say what is wrong with the stated solution, beyond what its rounding explains."""
    if (x := stated.solution) is None:
        return None
    if not _is_feasible(stated, function, x):
        return "the stated solution is infeasible"
    value = float(function.value(x))
    slack = ROUNDING * float(np.nan_to_num(np.abs(function.gradient(x)) @ np.abs(x), posinf=0))
    if stated.value is None or _agree(value, stated.value, slack):
        return None
    return f"the stated solution has the value {value:.8g}, and not {stated.value:.8g}"


def _is_feasible(stated: Statement, function: Function, x: Array) -> bool:
    inside = np.allclose(x, np.clip(x, *stated.bounds), rtol=ROUNDING, atol=NEAR_ZERO)
    return inside and all(
        (excess(c, x) <= _slack(stated, c, x)).all() for c in function.constraints
    )


def _slack(stated: Statement, constraint: Any, x: Array) -> Any:
    terms = np.abs(constraint.jac(x)) @ np.abs(x) if _can_descend(stated) else 1.0
    return ROUNDING * np.nan_to_num(terms) + NEAR_ZERO


def _is_solution(stated: Statement, function: Function, found: Point) -> bool:
    """Say whether descents end at the stated solution's value. The start may be a placeholder."""
    x = stated.solution
    if x is None or np.array_equal(x, stated.x0) or not _is_feasible(stated, function, x):
        return False
    return _agree(found.value, float(function.value(x)))


def _agree(found: float, stated: float, slack: float = 0.0) -> bool:
    digits = Decimal(repr(stated)).normalize()
    last_digit = 10.0 ** int(digits.as_tuple().exponent) * (len(digits.as_tuple().digits) >= 3)
    rounding = max(ROUNDING * abs(stated), last_digit if stated % 1 else 0, NEAR_ZERO)
    return abs(found - stated) <= rounding + slack


def _can_descend(stated: Statement) -> bool:
    rows = sum(source.row_counts(stated.which))
    return not rows or (len(stated.x0) <= MOST_VARIABLES and rows <= MOST_ROWS)


def _other_signs(stated: Statement) -> Iterator[Verdict]:
    """Yield all rows turned, and each mix of signs that the stated solution leaves open, if few."""
    count = source.row_counts(stated.which)[1]
    if not count or not _can_descend(stated) or (stated.value is None and stated.solution is None):
        return
    choices: list[tuple[bool, ...]] = [(False, True)] * count
    if (x := stated.solution) is not None:
        rows = source.function(stated.which, (0, np.inf)).constraints[-1]
        is_active = np.abs(values := rows.fun(x)) <= _slack(stated, rows, x)
        choices = [(False, True) if a else (v < 0,) for a, v in zip(is_active, values, strict=True)]
    yield Verdict(CORRECTED, "its inequalities are <= 0", lower=None, upper=0)
    if sum(len(choice) > 1 for choice in choices) <= MOST_OPEN_SIGNS:
        for turned in itertools.product(*choices):
            if any(turned) and not all(turned):
                lower, upper = (
                    [0 if t == side else None for t in turned] for side in (False, True)
                )
                yield Verdict(CORRECTED, "some inequalities are <= 0", lower=lower, upper=upper)  # type: ignore[arg-type]


def _unless_local(stated: Statement, verdict: Verdict, minimum: float) -> Verdict:
    """Many stated minima are only local, and a run must not count as solved there."""
    rng, box = np.random.default_rng(0), np.clip(verdict.box(stated.x0), *stated.bounds)
    box = np.where(np.isfinite(stated.bounds).all(axis=0), stated.bounds, box)
    count = SCATTERED_STARTS if len(stated.x0) <= MOST_VARIABLES else 1
    function = source.function(stated.which, verdict.limits())
    found = stated.lowest(function, rng.uniform(box[0], box[1], (count, len(stated.x0))))
    if found.value >= minimum or _agree(found.value, minimum):
        return verdict
    reason = f"the stated minimum {minimum:.8g} is only local: other starts reach {found.value:.8g}"
    return replace(verdict, status=UNVERIFIED, reason=reason, minimum=None)


def _reach(x0: Array, best: Array | None) -> int | list[int]:
    if best is None:
        return 0
    needed = BOX_MARGIN * np.abs(best - x0) / sizes(x0)
    doublings = np.ceil(np.log2(np.clip(np.nan_to_num(needed), 1, 2.0**60))).astype(int)
    is_short = len(x0) <= MOST_VARIABLES and len(set(doublings)) > 1
    return doublings.tolist() if is_short else int(doublings.max())
