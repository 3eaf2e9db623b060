"""A fit's first evaluations: its linear parameters are solved for, and its scales checked."""

import math

import numpy as np

from nlqn.core.requests import JACOBIAN, VALUE, Steps
from nlqn.core.space import Array, Space
from nlqn.fitting.descents import ScanStart
from nlqn.fitting.jacobian import FORWARD
from nlqn.fitting.linear import CAREFUL, SURVEY, FitOracle, LinearModel
from nlqn.fitting.subproblem import MOSTLY, Subproblem
from nlqn.fitting.survey import TOO_SMALL
from nlqn.search.descent import Start
from nlqn.search.state import SearchState
from nlqn.smooth.scaling import PLAUSIBLE

OFF_BOUND = 1e-10  # A start on a bound moves inwards by this many scales, as in SciPy's "trf".
# A difference step that moves the residuals by this share of their length may be too long.
COARSE = 1e-4
MOST_PROJECTIONS = 10  # A safeguard. Each solution for the linear parameters gains up to 16 digits.


def off_the_bounds(space: Space, x: Array, scales: Array) -> Array:
    return space.clip(x + OFF_BOUND * scales * ((x <= space.lower) * 1.0 - (x >= space.upper)))


def prepare(state: SearchState, oracle: FitOracle, may_survey: bool, x: Array) -> Steps[Start]:
    """Return the first start, with its linear parameters solved for.

    If all parameters have a box, none is looked for, since its solution might leave the box.
    """
    x = off_the_bounds(state.space, x, state.hints.scales)
    if (value := (yield x, VALUE)[0]) == math.inf:
        return Start(x, value=value)
    is_surveyed = may_survey and not (state.hints.sure & state.scales.boxed).all()
    linear = yield from _linearized(state, oracle, Start(x, value=value), is_surveyed, MOSTLY)
    # A place is known far better than its size says, and a linear parameter far worse.
    state.scales.keep_hints()
    scales, lengths = state.scales, math.sqrt(2 * abs(linear.cost)) * linear.lengths
    is_measured = ~state.hints.sure & (lengths > 0) & (lengths < math.inf)
    is_measured &= linear.is_linear | (PLAUSIBLE * lengths < scales.first) | (x == 0)
    lengths = np.where(linear.is_linear, np.maximum(np.abs(linear.x), lengths), lengths)
    scales.first = scales.now = np.where(is_measured, lengths, scales.first)
    return Start(linear.x, value=linear.cost)


def solved(
    state: SearchState, oracle: FitOracle, may_survey: bool, start: ScanStart
) -> Steps[Start]:
    """Return a scan's start with its linear parameters solved for, and scales that suit it."""
    if math.isnan(start.value):
        start.value = (yield start.x, VALUE)[0]
    if start.value == math.inf:
        return start
    is_surveyed = may_survey and start.is_lost and state.region is state.space
    is_surveyed &= not state.scales.boxed.all()
    linear = yield from _linearized(state, oracle, start, is_surveyed, TOO_SMALL)
    start.x, start.value = linear.x, linear.cost
    lengths = np.sqrt(2 * start.gain * min(linear.cost, start.to_beat)) * linear.lengths
    sizes = np.maximum(np.abs(linear.x), state.scales.first * (linear.x == 0))
    start.scales = np.where(lengths > 0, np.minimum(lengths, sizes), sizes)
    return start


def _linearized(
    state: SearchState, oracle: FitOracle, start: Start, is_surveyed: bool, share: float
) -> Steps[LinearModel]:
    linear = yield from oracle.linear(start.x, start.value, SURVEY if is_surveyed else JACOBIAN)
    linear = yield from _projected(state, oracle, linear, share)
    terms = (linear.norms * np.abs(linear.x))[~linear.is_linear]
    is_coarse = FORWARD * terms.max(initial=0) > COARSE * math.sqrt(abs(linear.cost))
    if is_coarse and not oracle.is_exact:
        linear = yield from oracle.linear(linear.x, linear.cost, CAREFUL)
    return linear


def _projected(
    state: SearchState, oracle: FitOracle, linear: LinearModel, share: float
) -> Steps[LinearModel]:
    for _ in range(MOST_PROJECTIONS):
        is_linear, none = linear.is_linear, np.zeros(len(linear.x), dtype=bool)
        terms = (linear.norms * np.abs(linear.x))[is_linear]
        is_small = terms.min(initial=math.inf) < TOO_SMALL * math.sqrt(2 * abs(linear.cost))
        has_hidden = is_small and not is_linear.all()
        here = Subproblem(state.space, linear, state.scales.first, ~is_linear, none)
        x = here.projection(TOO_SMALL if has_hidden else share)
        if x is None or not (value := (yield x, VALUE)[0]) < linear.cost:
            break
        linear = yield from oracle.linear(x, value, SURVEY if has_hidden else JACOBIAN)
    return linear
