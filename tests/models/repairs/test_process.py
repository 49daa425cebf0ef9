import numpy as np
import pytest
from scipy import stats

from fleetlife._models.life.law import Law
from fleetlife._models.recurrence import expected_failures, failure_times

WEIBULL = Law.named("weibull", {"shape": 2, "scale": 1000})


def kijima_failure_ages(kept, failures, paths=100_000):
    """Plain simulation of new units under WEIBULL."""
    rng, age, ages = np.random.default_rng(0), np.zeros(paths), []
    for _ in range(failures):
        virtual = kept * age
        age = age + np.sqrt(virtual**2 + 1000**2 * rng.exponential(size=paths)) - virtual
        ages.append(age)
    return np.array(ages)


def test_renewal_function_of_an_erlang_law():
    ages, failures = expected_failures(Law.named("gamma", {"shape": 2, "scale": 1}), 0, 10)
    assert failures == pytest.approx(ages / 2 - (1 - np.exp(-2 * ages)) / 4, abs=1e-3)


@pytest.mark.parametrize("kept", [0.4, 1])
def test_expected_failures_match_simulation(kept):
    simulated = (kijima_failure_ages(kept, 30) <= 3000).sum(axis=0).mean()
    assert expected_failures(WEIBULL, kept, 3000)[1][-1] == pytest.approx(simulated, rel=0.005)


def test_third_failure_under_minimal_repair_is_gamma_in_cumulative_hazard():
    times = failure_times(WEIBULL, 1, np.array([200.0]), np.array([300.0]), 3)[-1]
    exact = np.sqrt(500**2 + 1000**2 * stats.gamma(3).ppf([0.1, 0.5])) - 500
    assert np.quantile(times, [0.1, 0.5]) == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize("kept", [0, 0.4])
def test_failure_times_match_simulation(kept):
    times = failure_times(WEIBULL, kept, np.zeros(1), np.zeros(1), 4)
    simulated = kijima_failure_ages(kept, 4)
    assert times.mean(axis=1) == pytest.approx(simulated.mean(axis=1), rel=0.005)
    assert np.quantile(times, 0.1, axis=1) == pytest.approx(np.quantile(simulated, 0.1, axis=1), rel=0.02)


def test_a_failure_time_does_not_depend_on_how_many_are_asked_for():
    few, many = (failure_times(WEIBULL, 0.5, np.ones(1), np.ones(1), count) for count in (3, 8))
    assert np.array_equal(few, many[:3])
