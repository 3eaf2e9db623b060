import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import nlqn


def block_widths(ripples, workers):
    widths = []

    def fun(columns):
        widths.append(columns.shape[1])
        return ripples.value(columns.T), ripples.gradient(columns.T).T

    options = {"variant": "paper", "k": 60, "budget": 122, "vectorized": True, "rng": 0}
    nlqn.minimize(fun, np.ones(3), jac=True, workers=workers, **options)
    return [width for width in widths if width > 1]


def test_a_map_gets_as_many_blocks_as_it_has_workers(ripples):
    with ThreadPoolExecutor(5) as pool:
        assert block_widths(ripples, pool.map) == [12] * 5


def test_all_cores_are_those_that_the_process_may_use(ripples):
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert block_widths(ripples, -1) == [60]
    finally:
        os.sched_setaffinity(0, allowed)
