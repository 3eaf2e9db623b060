"""Ask and tell, the ways to stop, batches, and what a result shows."""

import time

import numpy as np
import pytest

import nlqn

X0 = [4.0, -3.0, 2.5]


def drive(search, ripples):
    while not search.done:
        rows = [ripples.both(x) for x in search.ask()]
        search.tell(*zip(*rows, strict=True))
    return search.result


@pytest.mark.parametrize(
    "options",
    [{}, {"batch_size": 8}, {"target": 1e-6}, {"bounds": [(1, 5), (-3, -3), (None, 9)]}],
    ids=str,
)
def test_ask_and_tell_equals_minimize(ripples, assert_same, options):
    options = {"budget": 1501, "rng": 0, **options}
    result = drive(nlqn.Optimizer(X0, **options), ripples)
    assert_same(result, nlqn.minimize(ripples.both, X0, jac=True, **options))


def test_mistakes_in_ask_and_tell_leave_the_search_usable(ripples, assert_same):
    search = nlqn.Optimizer(X0, budget=200, rng=0)
    assert search.result.nfev == 0
    with pytest.raises(RuntimeError, match="without ask"):
        search.tell([1], [X0])
    values, gradients = ripples.both(search.ask())
    with pytest.raises(RuntimeError, match="before tell"):
        search.ask()
    with pytest.raises(ValueError, match=r"gradients must have shape \(1, 3\)"):
        search.tell(values, gradients.T)
    search.tell(values, gradients)
    assert search.result.fun == values[0]
    assert_same(drive(search, ripples), drive(nlqn.Optimizer(X0, budget=200, rng=0), ripples))
    with pytest.raises(RuntimeError, match="has ended"):
        search.ask()


def test_ask_and_tell_goes_on_from_a_checkpoint(ripples, tmp_path, assert_same):
    options = {"budget": 400, "rng": 0, "checkpoint": tmp_path / "run.ckpt"}
    search = nlqn.Optimizer(X0, **options)
    for _ in range(20):
        search.tell(*ripples.both(search.ask()))
    search.close()
    resumed = nlqn.Optimizer(X0, **options)
    assert resumed.result.nfev == search.result.nfev
    assert_same(drive(resumed, ripples), drive(nlqn.Optimizer(X0, budget=400, rng=0), ripples))


def test_no_call_starts_after_the_time_limit(minimize, ripples, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: float(ripples.calls))  # A call takes a second.
    result = minimize(ripples.value, np.ones(30), jac=ripples.gradient, time_limit=100.5)
    assert (result.status, result.success, ripples.calls) == (6, True, 101)


def test_repeats_stop_later_the_more_are_asked_for(ripples):
    results = [
        nlqn.minimize(ripples.both, X0[:2], jac=True, sigma0=5, repeats=count, budget=1e5, rng=0)
        for count in (2, 4)
    ]
    assert [result.status for result in results] == [7, 7]
    assert results[0].nfev < results[1].nfev < 20_000
    assert results[0].fun < 1e-12


@pytest.mark.parametrize("option", [{"repeats": 2}, {"batch_size": 4}])
def test_the_papers_variant_refuses_by_name(ripples, option):
    with pytest.raises(ValueError, match=next(iter(option))):
        nlqn.minimize(ripples.value, X0, variant="paper", **option)


def test_batches_are_full_and_workers_change_nothing(ripples, assert_same):
    widths = []

    def columns(points):
        widths.append(points.shape[1])
        values, gradients = ripples.both(points.T)
        return values, gradients.T

    options = {"jac": True, "batch_size": 16, "budget": 20_000, "rng": 0}
    nlqn.minimize(columns, X0, vectorized=True, **options)
    assert np.mean(widths) >= 12
    options["budget"] = 2000
    serial = nlqn.minimize(ripples.both, X0, **options)
    assert_same(nlqn.minimize(ripples.both, X0, workers=map, **options), serial)


@pytest.mark.parametrize("batch_size", [1, 8])
@pytest.mark.parametrize("has_gradient", [True, False])
def test_the_four_minima_of_a_double_well_are_listed_once_each(has_gradient, batch_size):
    tilt = np.array([0.1, 0.25])
    result = nlqn.minimize(
        lambda x: np.sum((x * x - 1) ** 2 + tilt * x),
        [0.5, 0.5],
        jac=(lambda x: 4 * x * (x * x - 1) + tilt) if has_gradient else None,
        bounds=[(-2, 2)] * 2,
        batch_size=batch_size,
        rng=0,
    )
    assert np.sign(result.xl).tolist() == [[-1, -1], [1, -1], [-1, 1], [1, 1]]
    np.testing.assert_allclose(4 * result.xl * (result.xl**2 - 1) + tilt, 0, atol=1e-5)
    assert result.funl[0] == pytest.approx(result.fun)
    assert (result.hits > 1).all()


def test_history_is_the_running_best(minimize, ripples):
    seen = []

    def fun(x):
        seen.append(ripples.value(x))
        return seen[-1]

    evaluations, best = minimize(fun, X0, budget=600).history.T
    running = np.minimum.accumulate(seen)
    np.testing.assert_array_equal(best, np.unique(running)[::-1])
    np.testing.assert_array_equal(best, np.array(seen)[evaluations.astype(int) - 1])


def test_disp_writes_whole_lines_to_a_log(minimize, ripples, capsys):
    result = minimize(ripples.value, X0, budget=300, disp=True)
    printed = capsys.readouterr().out
    assert "\r" not in printed
    assert f"{result.nfev} of 300 evaluations, best {result.fun:.8g}" in printed
