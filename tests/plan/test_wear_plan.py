from datetime import date

import numpy as np
import pandas as pd
import pytest

from fleetlife._assess.wear.wear_result import assess_wear
from fleetlife._fit.smoothing import fit_part_smoothing
from fleetlife._fit.wear.part_wear import fit_part_wear
from fleetlife._fleet.roster import build_roster
from fleetlife._models.smoothing.seasons import season_names
from fleetlife._plan.wear_plan import plan_by_wear
from fleetlife._settings.project import PartSettings
from tests.models.stored import through_json
from tests.support import part_data, said

AGES = np.arange(0.0, 1001, 100)
LIMITS = {"nominal": [0.0], "upper_limit": [10.0]}


def readings(**values):
    """By unit, the values at the first of AGES, beside three ordinary units."""
    values = {"p": 0.003 * AGES, "q": 0.004 * AGES, "r": 0.005 * AGES} | values
    return pd.concat(
        pd.DataFrame({"unit": unit, "age": AGES[: len(v)], "value": v}) for unit, v in values.items()
    )


def plan(measurements, operating=None, limits=LIMITS, fitted_to=None, **keys):
    part, settings = part_data(operating, measurements, limits), PartSettings(**keys)
    roster = build_roster(part, settings, date(2026, 1, 1))
    known = part if fitted_to is None else part_data(None, fitted_to, limits)
    stored = through_json("smoothing", fit_part_smoothing(known.paths, settings))
    wear = assess_wear(part, roster, fit_part_wear(known, settings, None, {}), settings)
    found = plan_by_wear(part, roster.units, wear, stored, settings, settings.season)
    units = found.units.frame().assign(
        said=list(map(said, found.units.reason)), time_to_risk=wear.result.units.time_to_risk
    )
    return units.set_axis(roster.units.unit), found


def test_steady_wear_by_hand():
    unit = plan(readings(), {"unit": ["q"], "age": [1050], "event": ["running"]})[0].loc["q"]
    assert unit["threshold_in"] == pytest.approx((8 - 4) / 0.004 - 50)
    assert unit["half_life_inspection_in"] == pytest.approx((10 - 4) / 0.004 / 2 - 50)
    assert unit["rate"] == pytest.approx(0.0004)
    assert unit["rate_method"] == "holt"


def test_the_published_rule_ignores_the_wear_so_far():
    worn = readings(a=3 + 0.004 * AGES)
    assert plan(worn)[0].at["a", "threshold_in"] == pytest.approx(250)
    assert plan(worn, rule="from_renewal")[0].at["a", "threshold_in"] == pytest.approx(1000)


def test_the_limits_threshold_comes_before_the_setting():
    assert plan(readings(), maintenance_threshold=0.6)[0].at["q", "threshold_in"] == pytest.approx(500)
    units, _ = plan(readings(), limits=LIMITS | {"maintain_at": [5.0]}, maintenance_threshold=0.6)
    assert units.at["q", "threshold_in"] == pytest.approx(250)
    assert units.at["r", "threshold_in"] == pytest.approx(0, abs=1e-6)


def test_the_first_parameter_to_reach_its_threshold_governs():
    falling = readings(q=0.007 * AGES).assign(parameter="power", value=lambda rows: 50 - rows["value"])
    limits = {
        "parameter": ["value", "power"],
        "nominal": [0.0, 50],
        "upper_limit": [10, None],
        "lower_limit": [None, 40],
    }
    unit = plan(pd.concat([readings().assign(parameter="value"), falling]), limits=limits)[0].loc["q"]
    assert unit["threshold_in"] == pytest.approx(1 / 0.007)
    assert unit["smoothing"].startswith("The rate of power")


def test_a_falling_trend_cannot_put_maintenance_off_for_ever():
    stalling = readings(a=6 * np.sin(AGES / 600))
    unit = plan(stalling, level_weight=0.8, trend_weight=0.8)[0].loc["a"]
    assert unit["rate_method"] == "average"
    assert 200 < unit["threshold_in"] < 500


def test_an_improving_unit_has_no_maintenance_and_says_why():
    unit = plan(readings(a=-0.001 * AGES))[0].loc["a"]
    assert np.isnan(unit["threshold_in"])
    assert "no_wear" in unit["said"]
    assert unit["inspection_in"] > 0


@pytest.mark.parametrize("at", [5, 10])
def test_a_wild_reading_sets_no_date(at):
    values = 0.004 * AGES
    values[at] = 9.5
    assert plan(readings(a=values))[0].at["a", "threshold_in"] == pytest.approx(1000)


def test_a_step_moves_the_level_but_not_the_rate():
    assert plan(readings(a=0.004 * AGES + 3 * (AGES > 500)))[0].at["a", "threshold_in"] == pytest.approx(250)


def test_a_renewal_starts_again_from_zero():
    log = {"unit": ["a", "r", "r"], "age": [600, 1000, 1100], "event": ["renewed", "renewed", "running"]}
    measured = readings(a=np.where(AGES > 600, 0.002 * (AGES - 600), 0.01 * AGES))
    units, _ = plan(measured, log)
    assert units.at["a", "threshold_in"] == pytest.approx(7.2 / 0.002)
    assert units.at["r", "rate_method"] == "part_average"
    assert units.at["r", "threshold_in"] == pytest.approx(0.8 / units.at["r", "rate"] - 100)


def test_inspections_follow_the_risk_within_their_bounds():
    fleet = readings(near=0.0099 * AGES, middle=0.008 * AGES, past=0.011 * AGES)
    log = {"unit": ["p"], "age": [1700], "event": ["running"]}
    units, _ = plan(fleet, log, min_inspection_interval=50, max_inspection_interval=600)
    inspection = units["inspection_in"]
    assert 50 < inspection["middle"] < 250
    assert inspection["middle"] == pytest.approx(units.at["middle", "time_to_risk"])
    assert list(inspection[["near", "q", "p"]]) == [50, 600, -100]
    assert "interval_too_risky" in units.at["near", "said"]
    assert np.isnan(inspection["past"])


def test_a_part_that_is_not_serviced_is_still_inspected():
    units, _ = plan(readings(), serviced=False)
    assert units["threshold_in"].isna().all()
    assert units["inspection_in"].notna().all()


def seasonal_fleet():
    days, rng = np.arange(0, 1100, 30), np.random.default_rng(0)
    worked = days - 0.7 * 365.25 / (2 * np.pi) * np.sin(2 * np.pi * days / 365.25)
    dated = {"age": 2.0 * days, "date": pd.Timestamp("2023-01-01") + pd.to_timedelta(days, "D")}
    values = (speed * worked + rng.normal(0, 0.002, len(days)) for speed in np.linspace(0.005, 0.007, 9))
    return pd.concat(
        pd.DataFrame(dated | {"unit": unit, "value": value}) for unit, value in enumerate(values)
    )


def test_a_supported_season_shapes_the_date():
    units, found = plan(seasonal_fleet())
    smoother = fit_part_smoothing(part_data(None, seasonal_fleet(), LIMITS).paths, PartSettings()).parameters[
        "value"
    ]
    assert smoother.season_p_value < 1e-6
    assert set(units["rate_method"]) == {"holt_winters"}
    # The fastest unit is read on day 1080 and reaches 8 on day 1183, after a slow winter.
    assert units.at["8", "threshold_in"] == pytest.approx(2 * (1183 - 1080), rel=0.1)
    indices = pd.Series(smoother.indices, season_names(len(smoother.indices)))
    assert indices.idxmax() in ("Jun", "Jul")
    assert list(pd.unique(found.rates.unit)) == list("876543")
    assert set(plan(seasonal_fleet(), season=1)[0]["rate_method"]) == {"holt"}


def test_negative_rates_and_missing_dates_fall_back_by_name():
    fleet = seasonal_fleet()
    fleet.loc[(fleet["unit"] == 0) & (fleet["age"] == 720), "value"] -= 0.07
    fleet.loc[fleet["unit"] == 1, "date"] = pd.NaT
    units, _ = plan(fleet)
    assert list(units["rate_method"][:3]) == ["holt_fixed_season", "holt", "holt_winters"]
    assert units["threshold_in"].notna().all()


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_time_unit_changes_nothing(scale):
    fleet = seasonal_fleet()
    columns = ["threshold_in", "half_life_inspection_in"]
    scaled = plan(fleet.assign(age=fleet["age"] * scale))[0]
    np.testing.assert_allclose(scaled[columns] / scale, plan(fleet)[0][columns], rtol=1e-7)


def test_units_that_the_fit_never_saw_are_planned():
    units, _ = plan(readings(new=0.006 * AGES[:6]), fitted_to=readings())
    assert units.at["new", "threshold_in"] == pytest.approx(5 / 0.006)


def test_nothing_in_service_and_nothing_to_go_by():
    removed = {"unit": list("pqr"), "age": [1000] * 3, "event": ["removed"] * 3}
    assert plan(readings(), removed)[0].empty
    units, found = plan(pd.DataFrame({"unit": ["a"], "age": [0.0], "value": [1.0]}))
    assert units[["threshold_in", "inspection_in"]].isna().all(axis=None)
    assert "no_wear_rate" in [finding.code for finding in found.findings]


def test_a_doubtful_last_reading_is_repeated_at_the_shortest_interval():
    table = readings()
    table.loc[(table["unit"] == "q") & (table["age"] == AGES[-1]), "value"] = 11.0
    doubted, sound = (plan(one, min_inspection_interval=20)[0] for one in (table, readings()))
    assert doubted.at["q", "inspection_in"] <= 20 < sound.at["q", "inspection_in"]


def test_with_no_model_the_inspection_comes_at_half_the_remaining_life():
    unit = plan(pd.DataFrame({"unit": "a", "age": [0, 500], "value": [0, 6.0]}))[0].loc["a"]
    assert unit["inspection_in"] == pytest.approx(4 / 0.012 / 2)


def test_wear_that_is_only_noise_sets_no_distant_date():
    unit = plan(readings(q=0.004 * AGES, r=0.005 * AGES, flat=0.00002 * AGES))[0].loc["flat"]
    assert np.isnan(unit["threshold_in"])
    assert "wear_too_slow" in unit["said"]
