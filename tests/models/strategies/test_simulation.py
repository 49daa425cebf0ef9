import numpy as np
import pytest
from scipy import stats

from benchmarks.bench_strategies import AGES, by_simulation, by_theory
from fleetlife._models.strategies.elements import AdaptiveRule, Element, Wear, draw_lives
from fleetlife._models.strategies.planners import Adaptive, Periodic, SurvivalScores, learn
from fleetlife._models.strategies.simulation import World, simulate
from fleetlife._models.wear.families import Curve
from fleetlife._models.wear.forecast import Belief, Forecast, Track, time_to
from fleetlife._models.wear.model import Fleet, Noise, Spread
from fleetlife._models.wear.paths import Limits

RUNS = 200


@pytest.mark.parametrize("strategy", AGES)
def test_simulation_agrees_with_renewal_reward_theory(strategy):
    simulated = by_simulation(AGES[strategy], 1000)
    for name, expected in by_theory(AGES[strategy]).items():
        value, error = simulated[name]
        assert value == pytest.approx(expected, abs=3.5 * error + 1e-8), name
        assert error < 0.03 * expected + 1e-8


@pytest.mark.parametrize("monotone", [False, True])
def test_paths_have_the_mean_and_spread_of_their_process(monotone):
    lives = draw_lives(Wear(1, 0.2, monotone), 4000, 1, np.random.default_rng(0))
    wear = lives.wear_at(np.arange(4000), np.full(4000, 0.4))
    assert (wear.mean(), wear.std()) == pytest.approx((0.4, 0.2 * 0.4**0.5), rel=0.04)
    law = stats.fatiguelife(0.2) if monotone else stats.invgauss(0.04, scale=25)
    assert stats.kstest(lives.ends, law.cdf).statistic < 0.03


def test_trend_and_season_bend_the_clock():
    wear = Wear(1000, 0.1, exponent=2, indices=(0.5, 1.5, 1.5, 0.5), year=400)
    # 50 of the first quarter and all of the second count as 25 + 150.
    assert wear.clock(np.array(450.0), np.array(600.0)) == pytest.approx(0.175**2)
    assert wear.time_at(np.array(450.0), np.array(0.175**2)) == pytest.approx(600)


def run(wear, planner, admin_time):
    world = World.draw([Element("a", wear, 1, 1)], RUNS, np.random.default_rng(0))
    tally, inspection_rate = simulate(world, [planner], 1, admin_time)
    lives = tally.services.sum() + tally.failures.sum()
    return tally.time.sum() / lives, tally.failures.sum() / lives, inspection_rate.mean()


def test_periodic_service_waits_for_the_paperwork():
    planner = Periodic(np.full(RUNS, 10.0), np.full(RUNS, 0.7))
    # On average the threshold is seen half a period late. Once the work is ordered, inspections stop.
    assert run(Wear(1000, 0.01), planner, 100) == pytest.approx((805, 0, 71 / 805), rel=0.03)
    assert run(Wear(1000, 0.01), planner, 400)[1] == 1


def adaptive(wear, risk, threshold, **keys):
    rule = AdaptiveRule(**keys)
    learnt = learn(wear, rule.lives_read, np.random.default_rng(1))
    return Adaptive(wear, learnt, np.full(RUNS, risk), np.full(RUNS, threshold), rule)


def test_adaptive_service_is_planned_ahead_and_needs_no_wait():
    wear = Wear(1000, 0.01)
    life, failed, _ = run(wear, adaptive(wear, 0.01, 0.7), admin_time=400)
    assert (life, failed) == (pytest.approx(700, rel=0.01), 0)


def test_a_lower_risk_buys_fewer_failures_with_more_inspections():
    wear = Wear(1000, 0.3, rate_spread=0.2, gauge_noise=0.02)
    bold, careful = (run(wear, adaptive(wear, risk, 0.85), 0) for risk in (0.05, 0.001))
    assert careful[1] < bold[1] / 3
    assert careful[2] > 1.3 * bold[2]


@pytest.mark.parametrize(
    ("shape", "monotone", "exponent"), [(0.01, False, 1), (0.5, False, 2), (0.2, True, 0.5)]
)
def test_interpolated_times_agree_with_the_pipelines_bisection(shape, monotone, exponent):
    fleet = Fleet(Curve(exponent=exponent, span=1000), Noise(shape**2, 1e-4), Spread(0, 0), Spread(1, 0.01))
    wear = np.array([[0.1], [0.4], [0.7]])
    belief = Belief.as_new(fleet, (3, 1)).after(wear).seeing(wear, 1e-4)
    forecast = Forecast(
        Track(fleet.curve, belief, 1000 * wear ** (1 / exponent)), Limits(upper=1.0), monotone
    )
    exact = time_to(forecast.survival, [0.9, 0.995], np.full((3, 1), 1e4))
    np.testing.assert_allclose(
        np.transpose([SurvivalScores.of(forecast).time_to(chance) for chance in (0.9, 0.995)]),
        exact,
        rtol=0.05,
    )


def test_with_costs_the_adaptive_rule_serves_earlier_the_dearer_a_failure_is():
    wear = Wear(1000, 0.2, rate_spread=0.2, gauge_noise=0.02)
    cheap, dear = (run(wear, adaptive(wear, 0.05, 0.99, costs=(1, cost)), 0) for cost in (3, 100))
    assert dear[0] < cheap[0]
    assert dear[1] < cheap[1] / 3


def test_the_adaptive_rule_knows_only_an_estimate_which_improves_with_the_lives_read():
    wear = Wear(1000, 0.2, rate_spread=0.2, gauge_noise=0.02)
    few, many = (learn(wear, lives, np.random.default_rng(1)).fleet for lives in (6, 200))
    assert few.rate.mean_variance / few.rate.mean**2 > 10 * many.rate.mean_variance / many.rate.mean**2 > 0
    assert many.curve.age_at(1 / many.rate.mean) == pytest.approx(1000, rel=0.06)
