import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import NonlinearConstraint, rosen, rosen_der

import nlqn

pytestmark = pytest.mark.filterwarnings("error")
noisy = partial(nlqn.minimize, noisy=True, budget=4000, rng=0)
SOURCES = ["joint", "function", "paired", "none"]


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("start", ["plain", "zero", "tiny", "units"])
def test_the_true_gap_ends_far_below_the_noise(Bowl, source, start):
    runs = []
    for seed in range(5 if source == "none" else 1):  # Differences of noise can mislead a run.
        bowl = Bowl(units=10.0 ** np.arange(-6, 12, 3) if start == "units" else 1.0)
        x0 = bowl.x0 * {"zero": 0, "tiny": 1e-3}.get(start, 1)
        result = noisy(x0=x0, rng=seed, **bowl.call(source))
        runs.append((bowl.truth(result.x), seed, bowl, result))
    gap, _, bowl, result = sorted(runs)[len(runs) // 2]
    assert gap < (3e-3 if source == "none" else 1e-4)
    assert 0.005 < result.fun_error < 0.03
    assert 3999 <= result.nfev + result.njev <= 4000
    assert (result.nfev, result.success) == (bowl.calls, True)
    assert_array_equal(result.xl[0], result.x)
    assert result.funl[0] == result.fun


@pytest.mark.parametrize(
    "stop", [{}, {"callback": lambda intermediate_result: intermediate_result.nit > 3}]
)
def test_fun_is_unbiased_and_its_error_is_true(Bowl, stop):
    errors = []
    for seed in range(40):
        bowl = Bowl(n=2, noise=1.0, seed=seed)
        result = noisy(x0=bowl.x0, **bowl.call("joint"), budget=1000, rng=seed, **stop)
        errors.append((result.fun - bowl.truth(result.x)) / result.fun_error)
    assert abs(np.mean(errors)) < 0.6
    assert 0.7 < np.std(errors) < 1.8


def test_the_lower_of_two_minima_is_told_apart_within_the_noise():
    rng = np.random.default_rng(0)

    def wells(x):  # The left one is lower by one standard deviation.
        value, slope = 5 * (x[0] ** 2 - 1) ** 2 + 0.1 * x[0], 20 * x * (x**2 - 1) + 0.1
        return value + 0.2 * rng.standard_normal(), slope + 0.2 * rng.standard_normal(1)

    for seed in range(5):
        result = noisy(wells, [1.0], jac=True, bounds=[(-2, 2)], budget=10_000, rng=seed)
        assert_allclose(result.xl.ravel()[:2], [-1, 1], atol=0.02)


def test_the_trend_leads_through_noisy_ripples(ripples):
    rng = np.random.default_rng(0)

    def both(x):
        return ripples.value(x) + rng.standard_normal(), ripples.gradient(x) + rng.normal(size=10)

    assert ripples.value(noisy(both, np.full(10, 4.0), jac=True, sigma0=5).x) < 1e-3


def test_a_curved_valley_is_followed():
    rng = np.random.default_rng(0)

    def both(x):
        return rosen(x) + 0.1 * rng.standard_normal(), rosen_der(x) + 0.1 * rng.normal(size=6)

    assert rosen(noisy(both, np.zeros(6), jac=True, budget=10_000).x) < 1e-3


@pytest.mark.parametrize("source", ["joint", "none"])
def test_bounds_are_kept_and_the_active_ones_reached(Bowl, source):
    bowl, seen = Bowl(), []
    bounds = np.array([(2, 5), (2, 2), (-5, 0.5), (-5, 5), (-5, 5), (-5, 5)])
    call = bowl.call(source)
    result = noisy(
        **call | {"fun": lambda x: seen.append(x) or call["fun"](x)}, x0=bowl.x0, bounds=bounds
    )
    assert_array_equal(np.clip(seen, *bounds.T), seen)
    assert_array_equal(result.x[:3], [2, 2, 0.5])
    assert_allclose(result.x[3:], 1, atol=0.02)


def test_constraints_are_met(Bowl):
    bowl = Bowl(n=2)
    bowl.weights[:] = 1
    disc = NonlinearConstraint(lambda x: x @ x, 0, 0.5, jac=lambda x: 2 * x)
    result = noisy(x0=bowl.x0, **bowl.call("joint"), constraints=disc, budget=1500)
    assert result.maxcv <= 1e-8
    assert_allclose(result.x, 0.5, atol=0.01)


def test_calls_that_fail_now_and_then_are_left_out(Bowl):
    bowl = Bowl()

    def flaky(x):
        return bowl.both(x) if bowl.rng.random() > 0.1 else (np.nan, np.full(6, np.nan))

    result = noisy(flaky, bowl.x0, jac=True)
    assert bowl.truth(result.x) < 1e-4
    assert abs(result.fun) < 0.1 < result.nfail


def test_without_noise_it_is_exact(Bowl):
    bowl = Bowl(noise=0)
    result = noisy(x0=bowl.x0, **bowl.call("joint"))
    assert (result.fun, result.fun_error) == (pytest.approx(0, abs=1e-16), 0)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("budget", [2, 3, 7, 20, 61, 200])
def test_a_small_budget_is_kept(Bowl, source, budget):
    bowl = Bowl()
    result = noisy(x0=bowl.x0, **bowl.call(source), budget=budget)
    assert result.nfev + result.njev <= budget
    assert abs(result.fun - bowl.truth(result.x)) < 0.5
    assert result.fun_error > 0


def test_a_target_is_reached_by_two_standard_errors(Bowl):
    bowls = [Bowl(seed=seed) for seed in range(10)]
    results = [noisy(x0=bowl.x0, **bowl.call("joint"), target=0.05) for bowl in bowls]
    assert max(r.fun + 2 * r.fun_error for r in results if r.status == 0) <= 0.05


def test_a_narrow_valley_may_lie_in_any_direction():
    rng = np.random.default_rng(0)
    axes = np.linalg.qr(rng.normal(size=(6, 6)))[0]
    hessian = axes * np.geomspace(0.01, 1e3, 6) @ axes.T

    def both(x):
        return x @ hessian @ x + rng.normal(), 2 * hessian @ x + 0.1 * rng.normal(size=6)

    ends = [noisy(both, np.full(6, 3.0), jac=True, rng=seed).x for seed in range(9)]
    assert np.median([x @ hessian @ x for x in ends]) < 2e-3


def test_a_lucky_draw_does_not_reach_the_target(Bowl):
    bowl = Bowl()
    assert not noisy(x0=bowl.x0, **bowl.call("joint"), target=-0.1).success
    result = noisy(x0=bowl.x0, **bowl.call("joint"), target=0.3)
    assert (result.status, result.nfev < 200, bowl.truth(result.x) < 0.3) == (0, True, True)


def test_ask_and_tell_and_workers_give_the_same(Bowl, assert_same):
    bowl = Bowl()
    plain = noisy(x0=bowl.x0, **bowl.call("joint"), batch_size=8)
    assert bowl.truth(plain.x) < 2e-4
    with ThreadPoolExecutor(1) as pool:  # One thread keeps the order of the draws.
        assert_same(
            noisy(x0=bowl.x0, **Bowl().call("joint"), batch_size=8, workers=pool.map), plain
        )
    bowl, search = Bowl(), nlqn.Optimizer(bowl.x0, noisy=True, budget=4000, rng=0, batch_size=8)
    while not search.done:
        search.tell(*zip(*map(bowl.both, search.ask()), strict=True))
    assert_same(search.result, plain)


@pytest.mark.parametrize("source", ["joint", "paired", "none"])
@pytest.mark.parametrize("killed_at", [3, 40, 900])
def test_a_killed_run_resumes_without_paying_twice(Bowl, tmp_path, source, killed_at):
    bowl, path = Bowl(), tmp_path / "run.ckpt"
    value = bowl.value

    def dying(x):
        if bowl.calls == killed_at:
            raise KeyboardInterrupt
        return value(x)

    bowl.value = dying
    with pytest.raises(KeyboardInterrupt):
        noisy(x0=bowl.x0, **bowl.call(source), checkpoint=path)
    bowl = Bowl(seed=1)
    result = noisy(x0=bowl.x0, **bowl.call(source), checkpoint=path)
    assert 0 <= bowl.calls + killed_at - result.nfev <= 128  # Those that check the function.
    assert bowl.truth(result.x) < 3e-3


def test_a_finished_run_replays_and_goes_on(Bowl, tmp_path, assert_same):
    bowl = Bowl()
    run = partial(noisy, x0=bowl.x0, **bowl.call("joint"), checkpoint=tmp_path / "run.ckpt")
    first = run(budget=1000)
    assert_same(run(budget=1000), first)
    longer = run(budget=8000)
    assert longer.nfev == 4000
    assert 4016 <= bowl.calls <= 4256
    assert bowl.truth(longer.x) < 2e-5
    assert_same(run(budget=8000), longer)
    with pytest.warns(RuntimeWarning, match="answers other points"):
        taken_over = run(budget=8000, batch_size=2)
    assert (*taken_over.x, taken_over.fun) == (*longer.x, longer.fun)
    assert bowl.truth(run(budget=9000, batch_size=4).x) < 1e-3


def test_a_checkpoint_of_other_data_is_refused_though_x0_cannot_tell(tmp_path):
    def run(centre):
        def fun(x):
            return x @ (x - 2 * centre) + 0.01 * rng.normal()

        return noisy(fun, [0.0, 0.0], budget=600, checkpoint=tmp_path / "run.ckpt")

    rng = np.random.default_rng(0)
    run(1.0)
    run(1.0)
    with pytest.raises(ValueError, match="fun at the best point"):
        run(2.0)


@pytest.mark.parametrize("start", [0.0, 1.5])
def test_a_run_of_equal_draws_does_not_reach_a_target(start):
    def fails(x):
        return float(rng.random() < 0.12 + 0.5 * np.tanh(x @ x))

    rng = np.random.default_rng(0)
    runs = [noisy(fails, [start] * 2, target=0.02, budget=500, rng=seed) for seed in range(25)]
    assert not any(run.success for run in runs)


def test_a_target_is_reached_where_there_is_no_noise_after_all():
    assert noisy(lambda x: x @ x, [1.0, 2.0], target=1e-6, budget=2000).status == 0


def test_a_checkpoint_of_another_function_is_refused(Bowl, tmp_path):
    bowl, path = Bowl(), tmp_path / "run.ckpt"
    noisy(bowl.value, bowl.x0, budget=100, checkpoint=path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match="fun at x0"):
        noisy(lambda x: bowl.value(x) + 5, bowl.x0, checkpoint=path)
    with pytest.raises(ValueError, match="different noisy"):
        noisy(bowl.value, bowl.x0, checkpoint=path, noisy=False)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("options", "name"),
    [({"noisy": 0.1}, "noisy"), ({"variant": "paper"}, "noisy"), ({"repeats": 2}, "repeats")],
)
def test_what_cannot_go_with_noise_is_refused(options, name):
    with pytest.raises(ValueError, match=name):
        noisy(pytest.fail, [1.0], **options)


def test_forked_workers_do_not_repeat_numpy_s_global_draws(tmp_path):
    script = tmp_path / "run.py"
    script.write_text(
        "import os\nimport numpy as np\nimport nlqn\n"
        "def fun(x):\n"
        "    os.write(1, f'{(draw := np.random.normal())}\\n'.encode())\n"
        "    return x @ x + draw\n"
        "if __name__ == '__main__':\n"
        "    np.random.seed(0)\n"
        "    nlqn.minimize(fun, [1.0, 2.0], noisy=True, workers=2, budget=200)\n"
    )
    assert len(set(subprocess.check_output([sys.executable, script]).split())) == 200


@pytest.mark.parametrize("seed", range(3))
def test_a_checkpoint_of_other_labels_is_refused(tmp_path, seed):
    """With weights of 0, every logistic loss is ln 2, so x0 cannot tell."""

    def run(truth):
        margins = inputs * np.sign(inputs @ truth + errors)[:, None]

        def loss(weights):
            return np.logaddexp(0, -margins[rng.integers(500, size=32)] @ weights).mean()

        return noisy(loss, [0, 0], sigma0=2, budget=1500, checkpoint=tmp_path / "run.ckpt")

    rng = np.random.default_rng(seed)
    inputs, errors = rng.normal(size=(500, 2)), rng.logistic(size=500)
    assert run([2, -1]).fun == run([2, -1]).fun
    with pytest.raises(ValueError, match="fun at the best point"):
        run([-2, 1])
