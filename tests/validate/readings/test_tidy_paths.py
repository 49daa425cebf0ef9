"""Correcting and condensing, and what follows from tidy paths: dates, adjustments and the leaders."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from benchmarks.bench_smoother import date_errors
from fleetlife._models.readings.condensing import condense
from fleetlife._models.readings.response import estimate_response
from fleetlife._models.wear.paths import Paths
from tests.support import part_data
from tests.validate.readings.logs import LIMIT, daily_log, figures, project, run, table, units_of, warnings_of


def steady(units=8, count=600, noise=0.03, seed=0):
    age = np.tile(np.arange(count, dtype=float), units)
    value = age / 1000 + np.random.default_rng(seed).normal(0, noise, len(age))
    return Paths.of(np.arange(units).repeat(count), age, value)


def test_clean_sparse_readings_pass_unchanged():
    paths = steady(count=40)
    readings = {"unit": paths.label, "age": paths.age, "value": paths.value}
    tidy = part_data(measurements=readings, limits={"nominal": [0], "upper_limit": [1]}).paths
    assert tidy[["age", "value"]].to_numpy().tolist() == np.column_stack([paths.age, paths.value]).tolist()


def test_means_keep_the_line_the_last_reading_and_every_sound_one():
    paths = steady()
    paths.value[[100, 101, 700]] = 5
    found = condense(paths, paths.age, 1.0)
    points = found.paths
    assert np.flatnonzero(found.point < 0).tolist() == [100, 101, 700]
    assert points.averaged.sum() == len(paths.age) - 3
    assert points.value[points.last].tolist() == paths.value[paths.last].tolist()
    assert np.std((points.value - points.age / 1000) * np.sqrt(points.averaged)) == pytest.approx(
        0.03, rel=0.1
    )
    assert not points.stepped.any()


@pytest.mark.parametrize("since", [2, 3, 10, 200])
def test_no_mean_reaches_across_a_step(since):
    paths = steady()
    paths.value[600 - since : 600] += 0.25
    points = condense(paths, paths.age, 1.0).paths
    (step,) = np.flatnonzero(points.stepped)
    assert points.averaged[step : points.last[0] + 1].sum() == since


def test_a_knee_is_no_step():
    paths = steady()
    paths.value[:600] += np.maximum(paths.age[:600] - 400, 0) * 0.004
    assert not condense(paths, paths.age, 1.0).paths.stepped.any()


def test_the_response_agrees_with_least_squares_on_a_line_for_each_unit():
    paths, rng = steady(count=60), np.random.default_rng(1)
    conditions = rng.normal(20, 5, (len(paths.age), 2))
    paths.value[:] += conditions @ [0.01, -0.004]
    own = np.eye(8)[paths.label]
    peer = sm.OLS(paths.value, np.column_stack([conditions, own, own * paths.age[:, None]])).fit()
    slopes, errors = estimate_response(paths, conditions, 1.0)
    np.testing.assert_allclose(slopes, peer.params[:2], atol=peer.bse[0] / 2)
    np.testing.assert_allclose(errors, peer.bse[:2], rtol=0.2)


@pytest.mark.parametrize("reversible", [0, -0.15])
def test_wear_that_is_faster_in_summer_stays_a_season(tmp_path, reversible):
    log = daily_log(units=12, days=800)
    summer = np.cos(2 * np.pi * (log["date"].dt.dayofyear - 196) / 365.25)
    log["Temp_C"] = (15 + 12 * summer + np.random.default_rng(1).normal(0, 2, len(log))).round(1)
    log["Pout"] += reversible * (log["Temp_C"] - 15) - 0.02 * 0.6 * summer.groupby(log["unit"]).cumsum()
    result = run(project(tmp_path, {"measurements.csv": log}, conditions=["Temp_C"]))
    assert figures(result, "readings_corrected")[0]["slope"] == pytest.approx(reversible, abs=0.005)
    assert figures(result, "seasonal_wear")[0]["peak"] == pytest.approx(1.55, abs=0.2)
    assert units_of(result)["smoothing"].str.contains("Holt-Winters").all()


@pytest.mark.parametrize(("column", "read"), [("Tmep", False), ("Oven", True)])
def test_a_condition_that_cannot_be_applied_is_a_warning(tmp_path, column, read):
    log = daily_log(days=30).assign(Oven=lambda log: 80 + 5 * log["unit"].str[1].astype(int))
    reading = {"measurements": {"value_columns": ["Pout"]}}
    result = run(project(tmp_path, {"measurements.csv": log}, reading, conditions=[column]))
    assert figures(result, "condition_not_applied") == [{"condition": column, "read": read}]


@pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")
@pytest.mark.parametrize("gap", [1, 7, 30])
def test_dates_are_as_good_as_a_straight_lines_and_follow_a_changed_rate(gap):
    steady_wear, doubled = (date_errors(gap, share, fleets=1, seed=3).mean() for share in (0, 1))
    assert steady_wear["fleetlife"] < 2 * steady_wear["line"]
    assert doubled["fleetlife"] < doubled["line"] / 2


def test_a_log_that_goes_on_needs_no_inspection_until_it_falls_silent(tmp_path):
    log = daily_log()
    units = units_of(
        run(project(tmp_path, {"measurements.csv": log[(log["unit"] != "U0") | (log["hours"] < 2000)]}))
    )
    assert units["next_inspection"].notna().tolist() == [True, *[False] * 5]
    assert units.at["U0", "action"] == "inspect"


def two_parameters(tmp_path, trims, **settings):
    """FreqErr would reach its threshold at 2,000 hours, and was trimmed after the reading at 1,900."""
    log = daily_log(days=300, noise=0.05)
    log["FreqErr"] = 0.02 * np.where(log["hours"] > 1900, log["hours"] - 1900, log["hours"])
    limits = {
        "rows": [*LIMIT["rows"], {"parameter": "FreqErr", "nominal": 0, "limit": 50, "service": "adjust"}]
    }
    orders = pd.DataFrame({"unit": log["unit"].unique(), "date": "2024-07-09", "Action": "trimmed"}).assign(
        **trims
    )
    tables = {"measurements.csv": log, "work_orders.csv": orders}
    return run(project(tmp_path, tables, {"limits": limits}, horizon_days=800, **settings))


@pytest.mark.parametrize("trims", [{}, {"Parameter": "freqerr"}], ids=["unnamed", "named"])
@pytest.mark.parametrize("costs", [{}, {"planned_cost": 1, "failure_cost": 5}], ids=["no costs", "costs"])
def test_an_adjustment_resets_one_parameter_and_the_other_still_takes_spares(tmp_path, trims, costs):
    result = two_parameters(tmp_path, trims, **costs)
    units = units_of(result)
    assert units["wear_maintenance_in"].tolist() == pytest.approx([910] * 6, abs=15)
    assert set(zip(units["service"], units["life_age"], strict=True)) == {("adjust", 2990)}
    assert result.parts["mean_life_by_wear"].item() == pytest.approx(10_000, rel=0.05)
    assert table(result, "work").query("task == 'maintain'")["parts_needed"].tolist() == [0] * 6 + [1] * 6
    assert result.parts["spares_expected"].item() == pytest.approx(6, abs=0.3)
    assert not warnings_of(result)


def test_an_adjustment_of_an_unknown_parameter_is_a_warning(tmp_path):
    (found,) = figures(two_parameters(tmp_path, {"Parameter": "Phase"}), "adjustments_unmatched")
    assert found == {"adjustments": 6, "first": "data/work_orders.csv, row 2"}


def test_the_leaders_rate_is_compared_with_an_interval_and_they_foretell_the_lines_wear(tmp_path):
    log, rng = daily_log(units=30, days=300), np.random.default_rng(2)
    number = log["unit"].str[1:].astype(int)
    lead, pace = number < 8, rng.lognormal(0, 0.05, 30)[number]
    log["hours"] *= 1 + lead
    log["Pout"] = 100 - 0.002 * log["hours"] * pace * (1 + 0.3 * lead) + rng.normal(0, 0.3, len(log))
    status = (
        log.groupby("unit").tail(1).assign(status="running", cohort=lead.map({True: "lead", False: "line"}))
    )
    result = run(project(tmp_path, {"measurements.csv": log, "operating.csv": status.drop(columns="Pout")}))
    found = result.part("all").tables["leaders"].iloc[0]
    assert 1.15 < found["rate_ratio_lower"] < 1.3 < found["rate_ratio_upper"] < 1.45
    assert (found["lead_reach"], found["line_reach"]) == (5980, 2990)
    assert found["foretold_wear"] == pytest.approx(0.598, rel=0.05)
    assert found["later_rate_ratio"] == pytest.approx(1, abs=0.05)
    assert "The leaders' readings." in result.report.read_text("utf-8")
