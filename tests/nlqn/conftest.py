from functools import partial

import pytest

import nlqn


@pytest.fixture(params=["adaptive", "paper"])
def variant(request):
    return request.param


@pytest.fixture
def minimize(variant):
    return partial(nlqn.minimize, variant=variant, rng=0, budget=3000)
