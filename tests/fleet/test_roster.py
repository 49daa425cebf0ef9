from datetime import date

import pandas as pd
import pytest

from fleetlife._fleet.roster import build_roster
from fleetlife._settings.project import PartSettings
from tests.support import part_data

AS_OF = date(2026, 1, 31)


def roster(operating=None, measurements=None, **settings):
    return (
        build_roster(part_data(operating, measurements), PartSettings(**settings), AS_OF)
        .units.frame()
        .set_index("unit")
    )


def test_only_units_in_service_are_listed():
    log = {
        "unit": list("abcdd"),
        "age": [5, 5, 5, 5, 9],
        "event": ["running", "failed", "removed", "failed", "running"],
    }
    units = roster(log)
    assert units[["age", "life_age", "repairs"]].T.to_dict("list") == {"a": [5, 5, 0], "d": [9, 4, 1]}
    assert list(roster(log, repair="minimal").index) == ["a", "b", "d"]
    assert list(roster(log, max_repairs=1).index) == ["a", "b", "d"]


def test_two_failures_at_one_age_are_not_two_units():
    units = roster({"unit": "a", "age": [5, 9], "count": [1, 2]}, repair="minimal")
    assert units[["count", "repairs"]].iloc[0].tolist() == [1, 3]


def test_usage_is_the_units_own_then_the_parts_then_the_setting():
    log = {
        "unit": list("aabbc"),
        "age": [0, 20, 0, 40, 7],
        "event": "running",
        "date": ["2026-01-01", "2026-01-11"] * 2 + ["2026-01-11"],
    }
    units = roster(log, usage_per_day=9, horizon_days=100)
    assert units["usage_per_day"].tolist() == [2, 4, 3]
    assert units["usage_source"].tolist() == ["unit", "unit", "part"]
    assert units["horizon"].tolist() == [2 * 120, 4 * 120, 3 * 120]
    alone = roster({"age": [7], "event": "running"}, usage_per_day=9)
    assert alone[["usage_per_day", "usage_source"]].iloc[0].tolist() == [9, "setting"]


def test_usage_follows_the_last_year():
    dates = ["2020-01-01", "2024-12-27", "2026-01-31"]
    assert (
        roster({"unit": "a", "age": [0, 100, 2100], "event": "running", "date": dates})[
            "usage_per_day"
        ].item()
        == 5
    )


def test_a_newer_reading_moves_a_units_age_on():
    log = {"unit": ["a"], "age": [10], "event": "running", "date": "2026-01-01"}
    units = roster(log, {"unit": ["a", "b"], "age": [40, 3], "value": 1, "date": "2026-01-11"})
    assert units["age"].to_dict() == {"a": 40, "b": 3}
    assert units.loc["a", "date"] == pd.Timestamp("2026-01-11")


@pytest.mark.parametrize(("years", "left"), [(10, 900), (1, 2 * 334)])
def test_the_first_assigned_life_to_run_out_governs(years, left):
    log = {"age": [100], "event": "running", "installed": "2025-12-31"}
    assert roster(log, assigned_life=1000, assigned_years=years, usage_per_day=2)["life_left"].item() == left


def test_lead_units_may_be_cleared_further():
    log = {"age": [100, 100], "event": "running", "cohort": ["lead", "line"]}
    assert roster(log, assigned_life=50, lead_assigned_life=500)["life_left"].tolist() == [400, -50]


def test_years_count_from_what_the_log_shows_of_the_installation():
    log = {
        "unit": list("aabbcc"),
        "age": [0, 900, 500, 900, 500, 900],
        "date": ["2020-03-01", "2026-01-31", "2015-03-01", "2026-01-31", "2025-03-01", "2026-01-31"],
        "event": "running",
    }
    expiry = roster(log, assigned_years=10)["expiry_date"]
    assert expiry.dt.strftime("%Y-%m").fillna("").tolist() == ["2030-03", "2025-02", ""]


def test_on_a_calendar_clock_the_age_is_the_time_since_installation():
    units = roster(
        {"age": [14, 16], "event": "running"}, clock="calendar", age_unit="years", assigned_years=15
    )
    assert units["life_left"].tolist() == pytest.approx([1, -1], abs=0.01)


def test_usage_comes_from_the_installation_date_as_a_last_resort():
    log = {"age": [600], "event": "running", "installed": "2025-04-06"}
    assert roster(log)[["usage_per_day", "usage_source"]].to_numpy().tolist() == [[2, "installation"]]
    assert roster(log, usage_per_day=5)["usage_per_day"].tolist() == [5]


def test_an_undated_reading_carries_the_logs_date_forward():
    log = {"unit": ["a", "b"], "age": 100, "event": "running", "date": "2026-01-01"}
    units = roster(log, {"unit": ["a", "b"], "age": [140, 900], "value": 1.0}, usage_per_day=2)
    assert units["date"].dt.day.tolist() == [21, 31]


def test_a_unit_installed_with_time_on_it_gets_the_usual_usage():
    log = {
        "age": [600, 600, 3000],
        "event": "running",
        "installed": ["2025-04-06", "2025-04-06", "2026-01-21"],
    }
    assert roster(log)["usage_per_day"].tolist() == [2, 2, 2]
