from datetime import date

import numpy as np
import pandas as pd
import pytest

from fleetlife._assess.health import assess_health
from fleetlife._assess.outlook import Curves
from fleetlife._fit.health import PartHealth, fit_part_health
from fleetlife._fleet.roster import build_roster
from fleetlife._models.stored import (
    from_stored,
    to_stored,
)
from fleetlife._settings.project import PartSettings
from tests.models.stored import through_json
from tests.sensor_fleet import long_form, sensor_fleet, stopped_early
from tests.support import part_data

READINGS, LOG = sensor_fleet(gap=12)
FAILED = part_data(LOG, long_form(READINGS))
RUNNING, TRUE = stopped_early(sensor_fleet(40, seed=2, gap=12)[0])
LAST = RUNNING.groupby("unit", as_index=False)["age"].max().assign(event="running")
RECENT = RUNNING.groupby("unit").tail(3)
LIFE_FIGURES = ("mean", "gamma", "lower")
SETTINGS = PartSettings(horizon=30)


@pytest.fixture(scope="module")
def model():
    return fit_part_health(FAILED, SETTINGS)


def outlook(model, log=LAST, readings=RUNNING):
    part = part_data(log, None if readings is None else long_form(readings))
    roster = build_roster(part, SETTINGS, date(2026, 1, 1))
    found = assess_health(part, roster, model, SETTINGS)
    return found.result.units.frame().set_axis(roster.units.unit.astype(int)).sort_index(), found


def levels(found):
    return {finding.code: finding.level for finding in found.findings}


def test_the_stored_model_gives_the_very_same_figures(model):
    stored = through_json("health", model)
    for readings in (RUNNING, RECENT, RUNNING.assign(flow=np.nan)):
        ours, theirs = (outlook(health, readings=readings)[0] for health in (stored, model))
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)


def test_a_stored_model_with_no_errors_for_late_starts_is_silent_on_them(model):
    stored = to_stored(PartHealth, model)
    for key in ("habit", "partial_calibration", "window"):
        del stored["model"][key]
    units, found = outlook(from_stored(PartHealth, stored), readings=RECENT)
    late = units[RECENT.groupby("unit")["age"].min().to_numpy() > 60]
    assert (late["basis"] == "").all()
    assert late[[*LIFE_FIGURES, "failure_probability", "horizon"]].isna().all(axis=None)
    assert late["reason"].str.contains("Refit").all()
    assert levels(found)["no_health_figure"] == "warning"


def test_time_since_the_sensors_went_blank_counts_as_run_unseen(model):
    blank = RUNNING.assign(**RUNNING[["heat", "flow", "hum"]].where(RUNNING["age"] < 60))
    units, found = outlook(model, readings=blank)
    expected, _ = outlook(model, readings=RUNNING[RUNNING["age"] < 60])
    pd.testing.assert_frame_equal(units.drop(columns="reason"), expected.drop(columns="reason"))
    assert set(units["basis"]) == {"", "health index"}
    assert levels(found)["no_health_figure"] == "warning"


def test_units_that_the_fit_never_saw(model):
    units, found = outlook(model)
    mean, gamma, lower = (units[name] for name in LIFE_FIGURES)
    assert np.abs(mean - TRUE).mean() < 12
    assert ((lower <= gamma) & (gamma <= mean)).all()
    assert units["failure_probability"][TRUE < 15].min() > 0.8
    assert units["failure_probability"][TRUE > 70].max() < 0.2
    assert units["horizon"].iloc[0] == pytest.approx(0.6 * LOG["age"].median())
    assert "default_health_horizon" in levels(found)
    directions = found.result.sensors.frame().set_index("sensor")["direction"]
    assert list(directions[["heat", "flow", "fixed"]]) == ["rises", "falls", "constant"]


def test_running_on_since_the_last_reading_uses_up_life(model):
    before, after = (outlook(model, LAST.assign(age=LAST["age"] + run))[0] for run in (0, 10))
    used = before["mean"] - after["mean"]
    np.testing.assert_allclose(used[TRUE > 60], 10, atol=1)


@pytest.mark.parametrize(
    "changes",
    [
        {"log": LAST.assign(age=LAST["age"] + 500)},
        {"log": LAST.assign(age=LAST["age"] + 1, event="renewed")},
        {"readings": None},
    ],
)
def test_stale_readings_and_those_of_an_earlier_life_say_nothing(model, changes):
    units, _ = outlook(model, **changes)
    assert (units["basis"] == "").all()
    assert units["mean"].isna().all()
    assert units["reason"].str.contains("no recent reading").all()


def test_an_empty_roster(model):
    assert outlook(model, LAST.assign(event="removed"))[0].empty


def test_a_part_with_limits_or_no_readings_has_no_index():
    limited = part_data(LOG, long_form(READINGS), {"parameter": ["heat"], "limit": [51.0]})
    assert fit_part_health(limited, SETTINGS) is None
    assert fit_part_health(part_data(LOG), SETTINGS) is None


@pytest.mark.parametrize(
    ("part", "status"),
    [
        (part_data(LOG[:3], long_form(READINGS)), "too_few_failures"),
        (part_data(None, long_form(READINGS)), "too_few_failures"),
        (part_data(LOG, long_form(READINGS[["unit", "age", "idle"]])), "no_signal"),
    ],
)
def test_without_evidence_the_life_distribution_is_left_to_speak(part, status):
    units, found = outlook(through_json("health", fit_part_health(part, SETTINGS)))
    assert found.result.status == status
    assert found.result.reason
    assert (units["basis"] == "").all()


def test_a_system_takes_a_units_life_from_its_index_and_goes_on_by_age_beyond_the_horizon(model):
    _, found = outlook(model)
    lives, by_age = found.result.units, Curves(*[lambda further: np.exp(-further / 1e4)] * 3)
    curves, worn = found.forecast.ahead_of(by_age), (lives.gamma < 0.8 * lives.horizon) & (lives.lower > 0)
    assert worn.sum() > 10
    assert curves.estimate(lives.gamma[:, None])[worn, 0] == pytest.approx(0.9)
    assert curves.lower(lives.lower[:, None])[worn, 0] == pytest.approx(0.9)
    assert (curves.upper(lives.gamma[:, None])[worn] >= 0.9 - 1e-9).all()
    at_horizon, later = curves.estimate(lives.horizon[:, None] + [0, 1000]).T
    assert at_horizon.max() > 0.3
    assert later == pytest.approx(at_horizon * np.exp(-0.1))
