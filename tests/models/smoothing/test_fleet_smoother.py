import numpy as np
import pytest

from benchmarks.bench_maintenance import DESIGNS, Design, Fleet, date_errors, seasons_found
from fleetlife._models.smoothing.fleet import History, Smoother, WearSteps, walk
from fleetlife._models.smoothing.recursions import Weights
from fleetlife._models.smoothing.seasons import SEASONS, Intervals, exposure, find_season


@pytest.mark.parametrize("name", DESIGNS)
def test_dates_are_no_worse_than_by_the_long_term_average(name):
    smoothed, averaged = date_errors(DESIGNS[name], units=200)
    assert smoothed < (1.05 if name.startswith("steady") else 0.8) * averaged


def test_an_interval_is_shared_among_the_seasons_that_it_covers():
    shares = exposure(np.array([0.875, 3.0, np.nan]), np.array([1.375, 5.0, 1.0]), 4)
    np.testing.assert_allclose(shares, [[0.5, 0.25, 0, 0.25], [0.25] * 4, [0.25] * 4])


def test_the_indices_of_a_real_season_are_recovered():
    season = find_season(Fleet(Design(swing=0.6), 300, seed=0).intervals(), (4,))
    quarter = 0.6 * 2 / np.pi
    np.testing.assert_allclose(season.indices, 1 + quarter * np.array([-1, 1, 1, -1]), atol=0.08)


def test_curved_wear_does_not_pass_for_a_season():
    assert seasons_found(Design(exponent=2.0, years_apart=0.01), units=30, fleets=30) <= 0.1


def monthly(gained):
    units, months = gained.shape
    begin = np.tile(np.arange(months) / 12, units)
    return Intervals(
        np.arange(units).repeat(months), gained.ravel(), np.ones(gained.size), begin, begin + 1 / 12
    )


def test_one_bad_month_across_the_fleet_is_not_a_season():
    gained = np.random.default_rng(0).normal(1, 0.1, (200, 36))
    gained[:, 6] *= 2
    season = find_season(monthly(gained), SEASONS)
    assert season.indices == (1.0,)
    assert season.p_value > 0.05


def test_one_year_or_yearly_readings_allow_no_test():
    assert find_season(monthly(np.tile(2 + np.sin(np.arange(12)), (50, 1))), SEASONS).p_value is None
    begin = np.random.default_rng(0).uniform(0, 9, 200)
    yearly = Intervals(np.arange(200) // 2, 1 + begin % 0.1, np.ones(200), begin, begin + 1)
    assert find_season(yearly, SEASONS).p_value is None


@pytest.mark.parametrize("noise", [{}, {"gauge": 1e-4, "diffusion": 1e-5, "chances": (0.8, 0.1, 0.1)}])
def test_reading_one_by_one_equals_smoothing_the_whole_path(noise):
    wear = Fleet(Design(swing=0.5), 1, seed=2).intervals()
    smoother = Smoother(0.1, 0.3, 1.0, 0.03, 0.2, indices=(0.7, 1.3, 1.3, 0.7), **noise)
    track, history = smoother.start(1), History(*np.zeros((4, 1)))
    for row in range(len(wear.path)):
        track, history = smoother.read(track, history, wear.take([row]))
    stepwise, whole = smoother.forecast(track, history), smoother.follow(WearSteps.unbroken(wear)).forecast
    for one, other in zip((*stepwise.line, stepwise.excess), (*whole.line, whole.excess), strict=True):
        np.testing.assert_allclose(one, other)


def test_with_no_weights_the_forecast_is_the_weighted_least_squares_line():
    rng = np.random.default_rng(0)
    age, averaged = np.r_[0, rng.uniform(0.2, 3, 30).cumsum()], np.r_[1, rng.integers(1, 20, 30)]
    value = 0.01 * age + rng.normal(0, 0.03, 31) / np.sqrt(averaged)
    undated = np.full(30, np.nan)
    wear = WearSteps(
        Intervals(np.zeros(30, int), np.diff(value), np.diff(age), undated, undated),
        averaged[1:],
        np.zeros(30),
    )
    smoother = Smoother(1.0, 0.02, gauge=0.03**2, diffusion=0.0, rate_variance=1e3)
    tuning = smoother.tuned(Weights(*np.zeros((3, 1, 1))))
    *_, (_, track, _) = walk(wear.intervals.path, smoother.steps(wear)[0], smoother.start(1, tuning), tuning)
    line = np.polynomial.Polynomial.fit(age, value, 1, w=np.sqrt(averaged)).convert()
    assert track.level.item() == pytest.approx(line.coef[1], rel=1e-5)
    assert value[-1] - track.excess.item() == pytest.approx(line(age[-1]), rel=1e-5)


def test_under_gauge_noise_the_gain_settles_at_the_level_weight():
    smoother = Smoother(1.0, 0.0, level_weight=0.1, gauge=2.0, diffusion=0.5, rate_variance=1.0)
    gained = np.r_[np.zeros(200), 1.0]
    undated = np.full(201, np.nan)
    wear = WearSteps.unbroken(Intervals(np.zeros(201, int), gained, np.ones(201), undated, undated))
    *_, (_, track, _) = walk(wear.intervals.path, smoother.steps(wear)[0], smoother.start(1), smoother.tuning)
    assert track.level[0, 0] == pytest.approx(0.1)
