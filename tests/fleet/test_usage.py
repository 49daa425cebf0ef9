"""Usage by host: storage, changes of duty, the shelf, meters and the user's plan."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
from fleetlife._fleet.roster import build_roster
from fleetlife._settings.project import PartSettings
from tests.plan.test_due import next_need
from tests.projects import make_project
from tests.support import part_data

TODAY = pd.Timestamp("2026-01-01")


def snapshots(unit, host, usage, gap=30, age=0.0):
    """`usage` is that of a day in each period, up to today."""
    ages = age + gap * np.cumsum([0.0, *usage])
    dates = TODAY - pd.to_timedelta(gap * np.arange(len(ages))[::-1], "D")
    return pd.DataFrame({"unit": unit, "host": host, "date": dates, "age": ages, "event": "running"})


def roster(*logs, meters=None, **keys):
    part = part_data(pd.concat(logs).sort_values(["unit", "date"]))
    return build_roster(part if meters is None else replace(part, meters=meters), PartSettings(**keys), TODAY)


def usage(*logs, **keys):
    units = roster(*logs, **keys).units
    return {unit.unit: (pytest.approx(unit.usage_ahead), unit.usage_source) for unit in units}


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        ([3] * 12 + [0] * 13 + [1] + [3] * 2, 3),  # back from storage, in the middle of a month
        ([3] * 12 + [0] * 13 + [1], 3),
        ([2] * 24 + [6] * 6, 6),
        ([3, 3, 0, 3, 3] * 3, 30 / 13),  # short stops are part of its duty
        ([2] * 23 + [15], 3),  # one busy month is no step
        ([2] * 22 + [15, 2], 3),
    ],
)
def test_usage_leaves_out_storage_and_follows_a_step(record, expected):
    assert usage(snapshots("a", "H", record))["a"] == (expected, "unit")


def test_a_unit_just_back_from_the_shop_has_its_hosts_usage():
    repaired = snapshots("b", "H", [1] * 4 + [0] * 8 + [0.5], age=0)
    repaired = repaired.drop(index=range(5, 13)).assign(event=["running"] * 4 + ["failed", "running"])
    repaired.loc[:4, "host"] = "G"
    assert usage(snapshots("a", "H", [4] * 13), repaired)["b"] == (4, "host")


def test_an_assigned_life_is_dated_by_the_faster_rate_and_a_risk_by_the_usual():
    log = snapshots("a", "H", [6] * 21 + [2] * 3)
    settings = PartSettings(assigned_life=log["age"].max() + 66)
    found = roster(log, assigned_life=settings.assigned_life)
    year = (10 * 6 + 3 * 2) / 13
    assert next_need(found, settings).days_left == np.floor(66 / year)
    assert next_need(roster(log), PartSettings(), lower=66.0).days_left == 33


def test_a_parked_host_gains_nothing_but_its_years_run():
    logs = snapshots("a", "H", [3] * 6 + [0] * 6), snapshots("b", "G", [3] * 12)
    assert usage(*logs) == {"a": (0, "idle"), "b": (3, "unit")}
    keys = {"assigned_life": 600, "assigned_years": 1.5}
    assert roster(*logs, **keys).units.horizon.tolist() == [0, 3 * 365]
    by_years = next_need(roster(logs[0], **keys), PartSettings(**keys), lower=10.0)
    assert (by_years.days_left, by_years.due_basis) == (547 - 360, "assigned_life")
    idle = next_need(roster(logs[0]), PartSettings(), lower=10.0)
    assert (idle.due, pd.isna(idle.next_maintenance)) == ("beyond the horizon", True)
    assert "its host is idle" in idle.reason


def test_ages_that_never_move_are_not_a_parked_fleet():
    assert usage(snapshots("a", "H", [0] * 6, age=50), usage_per_day=2)["a"] == (2, "setting")


def test_only_a_unit_with_no_host_that_gains_nothing_is_on_the_shelf():
    logs = [snapshots(unit, unit.upper(), [3] * 4) for unit in "abc"]
    logs += [snapshots("new", "", []), snapshots("used", "", [0], age=70), snapshots("unnamed", "", [3] * 4)]
    units = roster(*logs, snapshots("once", "", [], age=70)).units
    assert units.unit[units.state == "on_shelf"].tolist() == ["new", "used"]


def test_a_hosts_meter_shows_what_a_units_two_rows_cannot():
    days = (TODAY - pd.Timestamp(0)).days - 30.0 * np.arange(25)[::-1]
    meters = pd.DataFrame({"host": "H", "day": days, "total": 30 * np.cumsum([0] + [2] * 18 + [6] * 6)})
    assert usage(snapshots("a", "H", [3], gap=720), meters=meters)["a"] == (6, "host")


def planned(tmp_path, plan, **keys):
    logs = [snapshots("a", "H-1", [2] * 6 + [0] * 6), snapshots("b", "H-2", [2] * 12)]
    project = make_project(
        tmp_path, {"operating/log.csv": pd.concat(logs)}, inputs={"plan": {"files": ["data/plan.csv"]}},
        **{"assigned_life": 800, "age_unit": "hours", "serviced": False} | keys,
    )  # fmt: skip
    (project / "data/plan.csv").write_text(f"Host,From,To,Usage per day\n{plan}", encoding="utf-8")
    return fl.run(project)


def test_the_plan_overrides_the_forecast_in_dates_and_spares(tmp_path):
    run = planned(tmp_path, "h-1,2026-03-01,,10\nH-2,2026-01-11,2026-01-31,0\nH-2,2026-02-01,2026-02-10,1\n")
    units = run.units.set_index("unit")
    # a has 440 hours left. b has 80: 20 by 11 January, 10 in February's first ten days, and 50 at 2 a day.
    assert units["next_maintenance"].dt.date.to_dict() == {"a": date(2026, 4, 14), "b": date(2026, 3, 8)}
    assert set(units["usage_source"]) == {"plan"}
    expiries = pd.read_csv(run.report.parent / "forecast.csv").set_index("month")["expiries"]
    assert expiries[:"2026-07"].tolist() == [0, 0, 1, 1, 0, 0, 1]
    again = planned(tmp_path, "H-1,2026-03-01,,20\n")
    assert again.units.set_index("unit").at["a", "next_maintenance"] == pd.Timestamp("2026-03-23")
    assert again.refitted == ()


@pytest.mark.parametrize(
    ("plan", "keys", "message"),
    [
        ("H-1,2026-03-01,,1\nH-9,2026-03-01,,1", {}, r"plan.csv, row 3: .*host 'H-9'"),
        ("H-1,2026-03-01,2026-04-01,1\nH-1,2026-04-01,,1", {}, "row 3: .*overlaps that in row 2"),
        ("H-1,2026-03-01,2026-02-01,1", {}, "row 2: The period ends before it begins"),
        ("H-1,2026-03-01,,-1", {}, "row 2: .*0 or more"),
        ("H-1,2026-03-01,,", {}, "row 2: .*0 or more"),
        ("H-1,soon,,1", {}, "row 2: .*'soon' is not a date"),
        ("H-1,01/03/2026,,1", {}, "date_order"),
        ("H-1,,,1", {}, "row 2: .*first day is missing"),
        ("H-1,2026-03-01,,90", {}, "row 2: a day has no 90 hours"),
        ("H-1,2026-03-01,,1", {"last_check": {"H-3": "2025-01-01"}}, "last_check.*'H-3'"),
        ("H-1,2026-03-01,,1", {"last_check": {"H-1": "2027-01-01"}}, "last_check.*after the newest"),
    ],
)
def test_an_impossible_plan_is_refused_by_its_row(tmp_path, plan, keys, message):
    with pytest.raises(fl.FleetlifeError, match=message):
        planned(tmp_path, plan, **keys)


def test_a_step_in_all_usage_is_not_a_season():
    logs = [snapshots(f"u{n}", f"H{n}", (2 + n / 10) * np.r_[np.ones(14), 3, 3], gap=91) for n in range(20)]
    assert roster(*logs).duty.seasons == (1.0,)
