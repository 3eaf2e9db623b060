import numpy as np

from nlqn.local.metric import FullMetric


def test_the_full_metric_stays_symmetric_while_it_is_scaled_up_again_and_again():
    rng, metric = np.random.default_rng(0), FullMetric(np.ones(3))
    for _ in range(3000):
        step = rng.standard_normal(3)
        metric.update(step, step * rng.uniform(0.2, 5, 3))
    assert np.abs(metric.matrix - metric.matrix.T).max() < 1e-10 * np.abs(metric.matrix).max()
    assert np.linalg.eigvalsh(metric.matrix).min() > 0
