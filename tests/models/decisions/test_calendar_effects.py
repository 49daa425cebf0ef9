import numpy as np
import pytest

from fleetlife._models.calendar_effects import CalendarEffects
from fleetlife._models.spares import reshaped

MONTH = 365.25 / 12
EDGES, AHEAD = MONTH * np.arange(73), MONTH * np.arange(72, 85)
EXPLAINED = np.full(72, 50.0)


def replayed(factors, seed=0):
    return CalendarEffects.replayed(
        EDGES, np.random.default_rng(seed).poisson(EXPLAINED * factors), EXPLAINED
    )


def test_poisson_counts_leave_the_forecast_alone():
    effects = replayed(1.0)
    assert effects.expected(AHEAD) == pytest.approx(1, abs=0.02)
    assert max(effects.chances) < 0.3
    assert effects.futures(AHEAD, 2000, np.random.default_rng(0)).mean(axis=1).std() < 0.03


def test_a_season_is_carried_forward():
    swing = 1 + 0.35 * np.sin(2 * np.pi * (np.arange(84) + 0.5) / 12)
    effects = replayed(swing[:72])
    assert effects.chances[2] > 0.99
    assert effects.expected(AHEAD) == pytest.approx(swing[72:], abs=0.1)


def test_a_drift_sets_the_level_and_its_replay_uses_only_earlier_periods():
    rising = np.linspace(0.5, 1.5, 72)
    effects = replayed(rising)
    assert effects.chances[0] > 0.99
    assert effects.expected(AHEAD).mean() == pytest.approx(1.45, abs=0.12)
    assert effects.foretold(36, 48) == pytest.approx(12 * 50 * rising[35], rel=0.12)
    later = CalendarEffects.replayed(EDGES, np.r_[effects.seen[:36], np.zeros(36)], EXPLAINED)
    assert later.foretold(36, 48) == effects.foretold(36, 48)


def test_extra_scatter_widens_the_months():
    effects = replayed(np.random.default_rng(1).lognormal(-0.045, 0.3, 72))
    futures = effects.futures(AHEAD, 4000, np.random.default_rng(0))
    assert np.log(futures[:, 0]).std() == pytest.approx(0.3, abs=0.06)


@pytest.mark.parametrize("factor", [0.4, 2.5])
def test_reshaped_counts_are_still_poisson(factor):
    rng = np.random.default_rng(0)
    counts = reshaped(rng.poisson(8, 20_000).astype(float), np.array(8.0), np.full(20_000, factor), rng)
    assert (counts.mean(), counts.var()) == pytest.approx((8 * factor, 8 * factor), rel=0.04)
