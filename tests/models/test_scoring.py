import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from scipy.stats import binom

from fleetlife._models.scoring import Outcomes, coverage, error_weights, follow_up


def outcomes(time, failed, count=1, unit=None):
    unit = np.arange(len(time)) if unit is None else unit
    return Outcomes(np.array(time, float), np.array(failed, bool), np.ones(len(time)) * count, unit)


def test_the_share_held_is_kaplan_meiers_ties_and_counts_included():
    random = np.random.default_rng(0)
    time, failed, count = random.integers(1, 12, 60), random.random(60) < 0.4, random.integers(1, 4, 60)
    expected = KaplanMeierFitter().fit(time, failed, weights=count).predict(7.5)
    assert 1 - coverage(outcomes(time, failed, count), np.full(60, 8.0)).missed == pytest.approx(expected)


def test_heavy_censoring_biases_neither_the_share_nor_the_error():
    random = np.random.default_rng(1)
    scale = random.uniform(1, 3, 40_000)
    life, watched = scale * random.weibull(2, len(scale)), random.uniform(0, 1.5, len(scale))
    seen = outcomes(np.minimum(life, watched), life <= watched)
    assert coverage(seen, scale * np.sqrt(-np.log(0.9))).missed == pytest.approx(0.1, abs=0.01)
    window = follow_up(seen)
    estimate = np.average(np.minimum(seen.time, window), weights=error_weights(seen, np.full(40_000, window)))
    assert estimate == pytest.approx(np.minimum(life, window).mean(), rel=0.01)


def test_predicting_a_unit_again_adds_no_evidence():
    time = np.r_[np.ones(3), np.full(9, 5.0)]
    once = coverage(outcomes(time, time > 0), np.full(12, 2.0))
    often = coverage(
        outcomes(np.tile(time, 8), np.ones(96), unit=np.tile(np.arange(12), 8)), np.full(96, 2.0)
    )
    assert once.p_value(0.1) == pytest.approx(binom.sf(2, 12, 0.1))
    assert often.p_value(0.1) == pytest.approx(once.p_value(0.1))


def test_a_bound_that_nobody_reached_is_not_called_held():
    assert not coverage(outcomes([1, 2], [False, False]), np.full(2, 5.0)).complete
    assert coverage(outcomes([1, 2], [True, True]), np.full(2, 5.0)).missed == 1
    assert coverage(outcomes([0, 5], [True, True]), np.array([0, 5.0])).missed == 0
