import numpy as np
import pytest

from problems.constraints import violation
from problems.public import cec2006, cutest
from problems.public.cutest import source, verdicts
from problems.public.cutest.check import check
from problems.public.cutest.descents import lowest

pytestmark = pytest.mark.slow


def test_every_problem_has_a_verdict_and_only_a_trusted_one_a_minimum():
    stored = verdicts.stored()
    assert stored.keys() == source.files().keys()
    for name, verdict in stored.items():
        is_trusted = verdict.status in (verdicts.VERIFIED, verdicts.CORRECTED)
        assert (verdict.minimum is not None) == is_trusted
        assert not (is_trusted and source.is_withheld(name))
        assert verdict.reason or verdict.status == verdicts.VERIFIED


@pytest.mark.parametrize("name", ["ROSENBR", "CHACONN1", "HS83", "HIMMELP1", "MISRA1ALS", "BT5"])
def test_the_check_gives_the_stored_verdict(name):
    found, stored = check(name), verdicts.verdict(name)
    assert (found.status, found.lower, found.upper) == (stored.status, stored.lower, stored.upper)
    assert found.minimum == pytest.approx(stored.minimum)


@pytest.mark.parametrize(
    ("name", "minimum"),
    [("CHACONN1", 1.9522245), ("CB2", 1.9522245), ("HS34", -0.8340324), ("HS83", -30665.539)],
)
def test_corrected_problems_have_their_published_minima(name, minimum):
    facts, (x0, bounds) = cutest.describe(name, None), source.start_and_bounds(name)
    found = lowest(cutest.build(name, len(x0), 0), bounds, [x0], np.ones(len(x0)))
    assert [facts["minimum"], found.value] == pytest.approx([minimum] * 2, rel=1e-7)


def test_verdicts_on_another_release_do_not_count(monkeypatch):
    monkeypatch.setattr(verdicts, "version", lambda _: "9.9")
    assert verdicts.stored.__wrapped__() == {}


@pytest.mark.parametrize(("number", "minimum"), [(18, -0.8660254), (22, 236.3703)])
def test_cec_2006_minima_are_as_low_as_known_points(number, minimum):
    assert cec2006.describe(number, None)["minimum"] == pytest.approx(minimum, rel=1e-7)


def test_the_counter_takes_infinite_slack_and_no_nan():
    assert violation([{"type": "ineq", "fun": lambda x: np.inf - x}], np.zeros(2)) == 0
    assert np.isnan(violation([{"type": "ineq", "fun": lambda x: np.nan - x}], np.zeros(2)))
