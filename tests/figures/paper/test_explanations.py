"""The rules of the explanations, on runs whose verdicts can be read off."""

import pandas as pd
import pytest

from figures.paper.explanations import explanation_claims, race_claims, races

SEEDS = range(10)
CIGAR = {"dim": 50, "frequency": 62.83, "condition": 100}


@pytest.mark.parametrize(("without_cause", "verdict"), [(1, "holds"), (0, "does not hold")])
def test_an_explanation_holds_only_if_the_effect_goes_with_its_cause(
    run, frame, without_cause, verdict
):
    stalled, slow = (2.0, 1e-11) if without_cause else (0.0, 1e-7)
    gaps = {
        ("levy", "wide_search"): 0.0,
        ("levy", "unit_steps"): 2.0,
        ("levy", "narrow_search"): stalled,
    }
    gaps |= {("salomon", "coarse_scaling"): 1e-7, ("kink", "nlqn"): 1e-7, ("no_kink", "nlqn"): slow}
    gaps |= {("salomon", "fine_scaling"): slow, ("salomon", "low_threshold"): slow}
    runs = [
        run({9: gap}, seed=seed, name=problem, solver={"name": solver}, gap=1e-12)
        for (problem, solver), gap in gaps.items()
        for seed in SEEDS
    ]
    assert [claim.verdict for claim in explanation_claims(frame(*runs))] == [verdict] * 4


def test_the_first_to_a_tenth_of_the_starts_gap_wins_or_else_the_lower(run, frame):
    traces = {
        1: ({1: 100.0, 20: 9.0}, {1: 400.0, 15: 30.0, 30: 0.0}),
        2: ({1: 100.0, 40: 0.0}, {1: 400.0, 30: 9.0}),
        3: ({1: 100.0, 5: 50.0}, {1: 400.0, 90: 20.0}),
        10: ({1: 100.0, 90: 20.0}, {1: 20.0}),
    }
    runs = [
        run(trace, solver={"name": name}, amplitude=amplitude, box=[-10, 10], **CIGAR)
        for amplitude, pair in traces.items()
        for name, trace in zip(("nlqn", "cma_es"), pair, strict=True)
    ]
    table = races(frame(*runs))
    assert list(table["wins"]) == [1, 0, 0, 0.5]
    # The trend's gradient is 2 · 58.3 · 10/√3 = 673, and the ripple's 10 · 62.83/√2 = 444.
    assert table["signal_to_noise"].iloc[-1] == pytest.approx(1.515, abs=0.001)


@pytest.mark.parametrize(
    ("wins", "verdicts"),
    [((0, 1), ["holds"] * 3), ((1, 1), ["holds", "does not hold", "does not hold"])],
)
def test_the_ratio_decides_only_if_each_solver_wins_on_its_side(wins, verdicts):
    rows = [
        (ratio, seed, win) for ratio, win in zip((0.1, 20), wins, strict=True) for seed in SEEDS
    ]
    table = pd.DataFrame(rows, columns=["signal_to_noise", "seed", "wins"])
    assert [claim.verdict for claim in race_claims(table)] == verdicts
