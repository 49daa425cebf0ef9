from dataclasses import asdict
from datetime import date

import numpy as np
import pandas as pd
import pytest

from fleetlife._backtest.past import known_at
from fleetlife._backtest.replay import backtest_part
from fleetlife._backtest.scores import life_endings, outcomes_after, two_point
from fleetlife._settings.project import PartSettings
from tests.sensor_fleet import long_form, sensor_fleet
from tests.support import part_data, said

TODAY, START = date(2026, 1, 1), pd.Timestamp("2020-01-01")
ONCE = PartSettings(backtest_dates=1)
LIMIT = {"limit": [10.0]}
FORETOLD = ["unit", "age", "predicted", "lower", "two_point", "maintenance"]


def wearing(units=60, dated=True):
    random = np.random.default_rng(0)
    unit, month = np.indices((units, 21)).reshape(2, -1)
    age = 100.0 * month
    value = random.lognormal(np.log(0.006), 0.2, units)[unit] * age + random.normal(0, 0.1, len(age))
    table = pd.DataFrame({"unit": unit, "age": age, "value": value})
    return table.assign(date=START + pd.to_timedelta(30 * month, "D")) if dated else table


def backtest(*tables, settings=ONCE):
    return backtest_part(part_data(*tables), settings, TODAY)


def test_sound_predictions_pass():
    found, findings = backtest(None, wearing(), LIMIT, settings=PartSettings(backtest_dates=2))
    replay, scores = found.replay, found.replay.scores
    assert (found.status, replay.by, findings) == ("ok", "date", [])
    assert scores.held >= 0.85 > scores.two_point_held
    assert scores.error < scores.two_point_error < 100
    assert scores.before_maintenance == 0
    by_date = replay.points.frame()["date"].value_counts()
    assert (len(by_date), by_date.sum()) == (replay.dates, scores.predictions)


@pytest.mark.parametrize("dated", [True, False])
def test_later_data_changes_the_verdict_but_no_prediction(dated):
    readings = wearing(dated=dated)
    later = (readings["age"] - 1200).clip(lower=0)
    # A surge would change the choice of model and make the last earlier readings look wild.
    surging = readings.assign(value=readings["value"] + 0.06 * later)
    newcomer = surging[(later > 0) & (surging["unit"] == 0)].assign(unit=999, value=-3.0)
    before, _ = backtest(None, readings, LIMIT)
    after, findings = backtest(None, pd.concat([surging, newcomer]), LIMIT)
    points, replayed = before.replay.points.frame()[FORETOLD], after.replay.points
    assert len(points) > 40
    pd.testing.assert_frame_equal(replayed.frame()[FORETOLD], points, check_exact=True)
    assert after.status == "poor"
    assert [(finding.code, finding.level) for finding in findings] == [("backtest_failed", "warning")]
    missed = replayed.failed & (replayed.actual < np.nan_to_num(replayed.maintenance, nan=np.inf))
    assert after.replay.scores.before_maintenance == missed.sum() > 0


def test_ages_interpolated_from_a_later_log_row_are_not_known_yet():
    def past(last_age):
        day, age = np.array([0, 100, 200, 300]), [0, 150, 400, last_age]
        read = np.arange(10, 300, 20)
        log = {"unit": 1, "event": "running", "age": age, "date": START + pd.to_timedelta(day, "D")}
        readings = {"unit": 1, "age": np.interp(read, day, age), "value": read}
        part = part_data(log, readings | {"date": START + pd.to_timedelta(read, "D")})
        return known_at(part, START + pd.Timedelta(260, "D"), ONCE)

    assert past(500).measurements["value"].max() == 190
    pd.testing.assert_frame_equal(past(500).measurements, past(900).measurements)
    pd.testing.assert_frame_equal(past(500).operating, past(900).operating)


def test_an_earlier_age_hides_later_events_and_units_not_yet_watched():
    log = {
        "unit": ["a", "a", "b", "c", "d"],
        "age": [4, 20, 30, 8, 40],
        "event": ["renewed", "failed", "failed", "removed", "failed"],
        "mode": ["", "leak", "leak", "", "leak"],
        "entry_age": [0, 0, 0, 0, 15],
    }
    past = known_at(part_data(log), 10.0, ONCE).operating
    assert past[["unit", "age", "event", "mode"]].to_numpy().tolist() == [
        ["a", 4, "renewed", ""],
        ["a", 10, "running", ""],
        ["b", 10, "running", ""],
        ["c", 8, "removed", ""],
    ]


def test_outcomes_and_the_two_point_rule_by_hand():
    readings = {
        "unit": list("aaaabbbcc"),
        "age": [0, 10, 20, 30, 0, 10, 20, 0, 10],
        "value": [0, 4, 8, 12, 0, 1, 2, 0, -1],
    }
    log = {"unit": ["b", "b"], "age": [22, 50], "event": ["renewed", "failed"]}
    part = part_data(log, readings, LIMIT | {"nominal": [0.0]})
    ages = pd.Series({"a": 12.0, "b": 10.0, "c": 10.0})
    after = outcomes_after(ages, life_endings(part))
    assert list(after["outcome"]) == ["crossed a limit", "renewed", "running"]
    np.testing.assert_allclose(after["actual"], [13, 12, 0])
    ruled = two_point(known_at(part, 12.0, ONCE).paths, ages, threshold=0.8)
    np.testing.assert_allclose(ruled, [[13, 8], [90, 70], [np.inf, np.inf]])


def test_a_dated_life_table_is_replayed_by_age_and_counts_equal_rows():
    life = np.ceil(100 * np.random.default_rng(1).weibull(2.5, 400) / 2) * 2
    table = pd.DataFrame({"age": life.clip(max=130), "event": np.where(life < 130, "failed", "running")})
    rows, _ = backtest(table.assign(date=START + pd.to_timedelta(table["age"], "D")))
    scores = rows.replay.scores
    assert (rows.status, rows.replay.by) == ("ok", "age")
    assert scores.failures == ((life > 78) & (life < 130)).sum()
    assert 0.85 < scores.held <= 1
    assert scores.two_point_error is None
    counted, _ = backtest(table.value_counts().reset_index())
    assert (counted.status, str(counted.reason)) == (rows.status, str(rows.reason))
    assert asdict(counted.replay.scores) == pytest.approx(asdict(scores))
    for name in ("by", "dates", "units", "sampled", "p_value"):
        assert getattr(counted.replay, name) == pytest.approx(getattr(rows.replay, name))


def test_a_health_part_is_replayed():
    readings, log = sensor_fleet(40, gap=12)
    start = pd.Series(START + pd.to_timedelta(np.arange(40) * 25, "D"))

    def dated(table):
        return table.assign(date=start[table["unit"]].to_numpy() + pd.to_timedelta(table["age"] // 0.7, "D"))

    with_sensors, _ = backtest(dated(log), dated(long_form(readings)), settings=ONCE)
    assert with_sensors.replay.by == "date"
    assert with_sensors.replay.scores.error < 25


def test_a_large_part_is_sampled_and_says_so():
    found, _ = backtest(None, wearing(), LIMIT, settings=PartSettings(backtest_dates=1, backtest_units=20))
    assert found.replay.sampled
    assert 15 <= found.replay.units <= 20
    assert "`backtest_units`" in str(found.reason)


@pytest.mark.parametrize(
    ("tables", "settings", "code"),
    [
        ([{"age": [1, 2]}], PartSettings(backtest_dates=0), "switched_off"),
        ([], ONCE, "no_failures"),
        ([{"age": [5, 9], "event": "running"}], ONCE, "no_failures"),
        ([{"age": [5, 9], "last_good_age": [0, 4]}], ONCE, "failures_inexact"),
        ([None, wearing(), {"limit": [99.0]}], ONCE, "no_later_failure"),
        ([None, {"unit": [1, 2], "age": [5, 5], "value": [1, 20]}, LIMIT], ONCE, "no_later_failure"),
    ],
)
def test_it_says_why_there_is_no_replay(tables, settings, code):
    found, _ = backtest(*tables, settings=settings)
    assert said(found.reason) == [code]
    assert found.replay is None
