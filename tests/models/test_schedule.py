import numpy as np
import pytest

from fleetlife._models import schedule as rules


def line(rate, slope=0.0, indices=(1.0,)):
    return rules.RateLine(np.array([rate]), np.array([slope]), np.array([indices]), np.array([False]))


def calendar(season=0.0, year=400.0):
    return rules.Calendar(np.array([season]), np.array([year]))


def test_rates_are_summed_season_by_season():
    # Half of the second quarter gives 0.1, the third 0.05, and the remaining 0.02 takes 40 of the fourth.
    time = rules.time_to_wear(np.array([0.17]), line(1e-3, indices=(1, 2, 0.5, 0.5)), calendar(season=1.5))
    assert time == pytest.approx(50 + 100 + 40)


@pytest.mark.parametrize("seasons", [1, 2, 4, 12])
def test_the_time_to_a_margin_agrees_with_a_fine_sum(seasons):
    rng = np.random.default_rng(seasons)
    for _ in range(10):
        indices = rng.uniform(0.1, 2, seasons) if seasons > 1 else np.ones(1)
        rate, slope, now = 10 ** rng.uniform(-4.5, -2), rng.choice([0, 1e-7]), rng.uniform(-20, 20)
        time = rules.time_to_wear(np.array([0.6]), line(rate, slope, indices), calendar(now)).item()
        steps = (np.arange(200_000) + 0.5) / 200_000 * time
        index = indices[np.floor(now + steps / 400 * seasons).astype(int) % seasons]
        assert ((rate + slope * steps) * index).mean() * time == pytest.approx(0.6, rel=1e-3)


def test_no_wear_never_reaches_the_threshold_and_no_margin_is_due_now():
    assert rules.time_to_wear(np.array([0.5]), line(-1.0), calendar()) == np.inf
    assert rules.time_to_wear(np.array([-0.1]), line(-1.0, indices=(1.5, 0.5)), calendar()) == 0


def test_the_published_rule_counts_from_the_renewal_at_the_present_season():
    time = rules.time_from_renewal(
        np.array([0.8]), np.array([100.0]), line(1e-3, 0, (0.4, 1.6)), calendar(1.2)
    )
    assert time == pytest.approx(0.8 / 1.6e-3 - 100)


def test_half_remaining_life_takes_the_worse_rate():
    wear, average, latest = np.array([[0.6, 0.6, 1.1, 0.2], [1e-3, 1e-3, 1e-3, -1], [4e-3, -1, 0, 0]])
    np.testing.assert_allclose(rules.half_remaining_life(wear, average, latest), [50, 200, 0, np.inf])


@pytest.mark.parametrize(
    ("least", "most", "expected"),
    [(None, None, (25, 500)), (None, 10, (10, 10)), (900, None, (900, 900)), (1, 2, (1, 2))],
)
def test_default_intervals_give_way_to_set_ones(least, most, expected):
    assert rules.interval_bounds(100, 2000, least, most) == expected
