"""SciPy's conventions, and parallel evaluation."""

import doctest
import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import Bounds, rosen, rosen_der

import nlqn


def through_scipy(fun, variant, options=None, **keywords):
    options = {"variant": variant, "rng": 0, "budget": 2000} | (options or {})
    return scipy.optimize.minimize(fun, [3, -2], method=nlqn.minimize, options=options, **keywords)


def test_scipy_method_equals_the_direct_call(minimize, variant):
    result = through_scipy(rosen, variant, jac=rosen_der, tol=1e-6)
    assert isinstance(result, scipy.optimize.OptimizeResult)
    assert_array_equal(result.x, minimize(rosen, [3, -2], jac=rosen_der, budget=2000, tol=1e-6).x)


def test_joint_calls_through_scipy_count_one_of_each(variant):
    calls = []

    def joint(x, centre):
        calls.append(x)
        return np.sum((x - centre) ** 2), 2 * (x - centre)

    result = through_scipy(joint, variant, {"budget": 501}, jac=True, args=(7.0,))
    assert result.nfev == result.njev == len(calls) == 250
    assert_allclose(result.x, 7)


@pytest.mark.parametrize("bounds", [Bounds(2, np.inf), Bounds([2, 2], [9, 9]), [(2, None)] * 2])
def test_forms_of_bounds(variant, bounds):
    assert_allclose(through_scipy(lambda x: x @ x, variant, bounds=bounds).x, 2)


def test_scipy_cannot_slip_in_what_is_unsupported(variant):
    constraint = scipy.optimize.LinearConstraint([[1, 1]], 0, 1, keep_feasible=True)
    with pytest.raises(ValueError, match="constraints"):
        through_scipy(rosen, variant, constraints=constraint)
    with pytest.raises(ValueError, match="did you mean 'budget'"):
        through_scipy(rosen, variant, {"niter": 5})


@pytest.mark.parametrize("name", ["maxiter", "maxfev", "maxfun"])
def test_scipys_limits_cap_the_budget_and_never_raise_it(variant, name):
    assert 40 < nlqn.minimize(rosen, [3, 3], variant=variant, **{name: 90}).nfev <= 90
    assert nlqn.minimize(rosen, [3, 3], variant=variant, budget=50, **{name: 10**9}).nfev <= 50
    with pytest.raises(ValueError, match=name):
        nlqn.minimize(rosen, [3, 3], variant=variant, **{name: 0})


def test_both_callback_signatures_and_both_ways_to_stop(variant):
    results, points = [], []

    def modern(intermediate_result):
        results.append(intermediate_result)
        if len(results) == 3:
            raise StopIteration

    def classic(xk):
        points.append(xk.copy())
        xk[:] = np.nan
        return len(points) == 3

    for callback in (modern, classic):
        result = through_scipy(rosen, variant, jac=rosen_der, callback=callback)
        assert (result.nit, result.status, result.fun) == (3, 2, rosen(result.x))
    assert_array_equal([result.x for result in results], points)


def test_rng_is_a_seed_or_a_generator(minimize):
    def sampled(rng):
        points = []
        minimize(lambda x: points.append(x) or np.sin(x).sum(), [3, -2], rng=rng, budget=200)
        return np.array(points)

    assert_array_equal(sampled(5), sampled(np.random.default_rng(5)))
    assert not np.array_equal(sampled(5), sampled(6))


def test_vectorized_functions_get_columns(minimize):
    shapes = set()

    def columns(x):
        shapes.add(x.shape)
        return rosen(x)

    result = minimize(columns, [3, -2, 1], jac=rosen_der, vectorized=True)
    assert {shape[0] for shape in shapes} == {3}
    assert min(shapes)[1] == 1 < max(shapes)[1]
    assert_allclose(result.x, minimize(rosen, [3, -2, 1], jac=rosen_der).x, rtol=1e-9)


def joint_rosen(x):
    return rosen(x), rosen_der(x)


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork")
@pytest.mark.parametrize(
    "options",
    [
        {"fun": rosen, "jac": rosen_der, "target": 1e-3},
        {"fun": rosen, "jac": rosen_der, "vectorized": True},
        {"fun": joint_rosen, "jac": True},
        {"fun": rosen},
    ],
)
def test_workers_do_not_change_the_result(minimize, options):
    serial = minimize(x0=[3, -2], budget=400, **options)
    with multiprocessing.Pool(2) as processes, ThreadPoolExecutor(2) as threads:

        def futures(task, items):  # As Dask's Client.map does.
            return [threads.submit(task, item) for item in items]

        for workers in (2, processes.map, threads.map, map, futures):
            parallel = minimize(x0=[3, -2], budget=400, workers=workers, **options)
            np.testing.assert_equal(dict(parallel), dict(serial))


def fails_in_workers(x):
    if multiprocessing.parent_process() is not None and x[0] > 1:
        raise OSError("in a worker")
    return rosen(x)


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork")
def test_an_exception_in_a_worker_reaches_the_caller_and_ends_the_pool(minimize):
    others = set(multiprocessing.active_children())
    with pytest.raises(OSError, match="in a worker") as caught:
        minimize(fails_in_workers, [3, -2], jac=rosen_der, workers=2)
    assert caught.value.nlqn_result.fun == rosen(caught.value.nlqn_result.x)
    assert set(multiprocessing.active_children()) <= others


def test_docstring_example():
    outcome = doctest.testmod(nlqn.api.minimize)
    assert outcome.attempted > 0
    assert outcome.failed == 0
