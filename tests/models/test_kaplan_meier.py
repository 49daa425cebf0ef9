import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from numpy.testing import assert_allclose

from fleetlife._models.kaplan_meier import kaplan_meier


def test_a_table_worked_by_hand():
    end, count, failures = np.array([[5.0, 2, 2, 9], [1, 2, 1, 1], [1, 2, 0, 0]])
    curve = kaplan_meier(end, count, failures, entries=(np.array([3.0]), np.ones(1)))
    assert_allclose(curve, [[2, 5, 9], [2, 1, 0], [4, 2, 1], [0.5, 0.25, 0.25]])


@pytest.mark.parametrize("seed", range(3))
def test_it_equals_lifelines_with_ties_counts_and_late_entry(seed):
    random = np.random.default_rng(seed)
    entry = random.choice([0, 0, 2.5, 6.5], 60)
    end, count = np.ceil(entry) + random.integers(1, 12, 60), random.integers(1, 4, 60)
    failed = random.random(60) < 0.6
    curve = kaplan_meier(end, count, count * failed, entries=(entry, count))
    peer = KaplanMeierFitter().fit(end.repeat(count), failed.repeat(count), entry=entry.repeat(count))
    assert_allclose(curve.survival, peer.predict(curve.age), atol=1e-12)
