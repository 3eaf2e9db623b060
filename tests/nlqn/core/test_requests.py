import numpy as np

from nlqn.core.requests import VALUE, Pending


def test_answers_in_any_order_reach_the_steps_that_asked():
    def doubling(x):
        for _ in range(x):
            x, _ = yield np.array([x]), VALUE
        ends.append(x)

    ends, pending, rng = [], Pending(), np.random.default_rng(0)
    for start in range(1, 6):
        pending.start(doubling(start))
    answered = []
    while pending.requests:
        answered.append(request_id := rng.choice(list(pending.requests)))
        pending.answer(request_id, (2 * pending.requests[request_id][0].item(), None))
    assert sorted(ends) == [start * 2**start for start in range(1, 6)]
    assert sorted(answered) == list(range(15)) != answered
