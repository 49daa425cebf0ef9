import numpy as np
import pytest

from fleetlife._models.wear.changes import Changes
from fleetlife._models.wear.estimate import pool
from fleetlife._models.wear.families import FAMILIES, Curve
from fleetlife._models.wear.flags import discoveries
from fleetlife._models.wear.model import CERTAIN, Fleet, Noise, Spread, WearModel
from fleetlife._models.wear.paths import Limits, Paths
from fleetlife._models.wear.posterior import forecast_units

# Ragged, unevenly spaced, with two readings at one age and a path of one.
PATHS = Paths.of(
    label=np.array([0, 0, 0, 0, 1, 3, 3]),
    age=np.array([0.0, 1.0, 1.0, 3.5, 2.0, 0.5, 4.0]),
    value=np.array([0.1, 1.3, 0.9, 6.9, 2.6, 0.2, 8.8]),
)
FLEET = Fleet(Curve(exponent=1.5), Noise(0.09, 0.04), Spread(0.1, 0.05), Spread(1.0, 0.06))


@pytest.mark.parametrize("unit", [0, 1, 3])
def test_the_belief_is_the_conditional_normal_law_worked_with_dense_matrices(unit):
    model = WearModel(FAMILIES["power"], FLEET, 10.0, FLEET.rate, noise_prior_weight=CERTAIN)
    belief = forecast_units(model, Limits(upper=10), PATHS, 4, np.zeros(3, dtype=bool)).track.belief.take(
        unit
    )

    clock, value = PATHS.age[PATHS.label == unit] ** 1.5, PATHS.value[PATHS.label == unit]
    levels = 0.05 + 0.06 * np.outer(clock, clock) + 0.09 * np.minimum.outer(clock, clock)
    with_readings = np.array([levels[-1], 0.06 * clock])
    gain = with_readings @ np.linalg.inv(levels + 0.04 * np.eye(len(clock)))
    mean = [0.1 + clock[-1], 1.0] + gain @ (value - 0.1 - clock)
    covariance = [[levels[-1, -1], 0.06 * clock[-1]], [0.06 * clock[-1], 0.06]] - gain @ with_readings.T
    found = belief.level, belief.rate, belief.level_variance, belief.covariance, belief.rate_variance
    assert np.ravel(found) == pytest.approx([*mean, *covariance[np.triu_indices(2)]], rel=1e-6)


def test_precision_is_the_diagonal_of_the_inverse_covariance():
    solution = Changes(PATHS, FLEET.curve).solve(FLEET.noise, start_variance=0.05)
    beside = np.diag(-solution.shared[1:], 1)
    inverse = np.linalg.inv(np.diag(solution.variance) + beside + beside.T)
    assert solution.precision == pytest.approx(np.diag(inverse))


def test_pooling_takes_each_estimates_own_error_off_the_spread():
    random = np.random.default_rng(0)
    error = random.uniform(0.1, 4, 4000)
    found = pool(random.normal(5, np.sqrt(1 + error)), error, plausible=2)
    assert (found.mean, found.variance) == pytest.approx((5, 1), abs=0.1)


def test_discoveries_follow_benjamini_and_hochberg():
    assert discoveries(np.array([0.02, 0.9, 0.024, 0.04]), 0.05).tolist() == [True, False, True, False]
    assert not discoveries(np.array([0.02, 0.9, 0.5, 0.04]), 0.05).any()
