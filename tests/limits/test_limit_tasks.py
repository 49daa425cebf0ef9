"""Each limit gives a task, against dates worked by hand. Units usually run 2 hours a day."""

import pandas as pd
import pytest

import fleetlife as fl
from tests.limits.status_lists import TODAY, codes, of_limits, run, table, written
from tests.projects import make_project
from tests.support import allows

LIST = """
serial, aircraft, status, TSN, LSN, TSO, Date of manufacture, Last overhaul
A, H1, running, 5000:30, 2000, 1400, 2020-01-01, 2024-02-01
B, H2, running, 1000, 4300, 1000, 2020-01-01,
C, H3, running, 1000, 1000, 200, 2014-03-02, 2025-09-01
"""
RETIRES = [
    {"counter": "hours", "limit": 6000},
    {"counter": "landings", "limit": 4500},
    {"counter": "years", "since": "manufacture", "limit": 12},
]
OVERHAUL = {"counter": "hours", "since": "overhaul", "limit": 1500, "task": "overhaul"}


def test_whichever_limit_comes_first_governs(tmp_path):
    result = run(tmp_path, LIST, life_limits=[*RETIRES, OVERHAUL])
    tasks = of_limits(result).set_index(["unit", "counter", "since"])
    assert tasks.loc[("A", "hours", "new"), ["used", "left", "days"]].tolist() == [5000.5, 999.5, 499]
    assert tasks.loc[("A", "hours", "overhaul"), ["task", "left", "days"]].tolist() == ["overhaul", 100, 50]
    # B lands 4.3 times an hour, so its 200 landings last 23 days.
    assert tasks.loc[("B", "landings", "new"), ["left", "days"]].tolist() == [200, 23]
    assert tasks.loc[("C", "years", "manufacture"), "due_date"] == pd.Timestamp("2026-03-02")
    assert result.units.set_index("unit")["governing_limit"].to_dict() == {
        "A": "hours since overhaul",
        "B": "landings since new",
        "C": "years since manufacture",
    }
    assert codes(result) == set()


def test_an_overhaul_after_the_retirement_is_listed_and_causes_no_work(tmp_path):
    result = run(tmp_path, LIST, life_limits=[*RETIRES, OVERHAUL])
    overhauls = of_limits(result).query("task == 'overhaul'")
    assert overhauls.set_index("unit")["planned"].to_dict() == {"A": True, "B": False, "C": False}
    assert written(result, "work")[["unit", "task"]].values.tolist() == [
        ["B", "retire_or_extend"],
        ["A", "overhaul"],
        ["C", "retire_or_extend"],
    ]
    forecast = written(result, "forecast")
    assert forecast[["expiries", "planned"]].sum().tolist() == pytest.approx([2, 1])


def test_overhauls_and_inspections_repeat_within_the_horizon(tmp_path):
    limits = [OVERHAUL | {"limit": 300}, {"counter": "hours", "limit": 250, "task": "inspect"}]
    result = run(tmp_path, "serial,status,TSN,TSO\nA,running,1100,200", life_limits=limits)
    days = of_limits(result).groupby("task")["days"].agg(list).to_dict()
    assert days == {"overhaul": [50, 200, 350], "inspect": [75, 200, 325]}
    assert of_limits(result)["task_id"].is_unique
    assert len(written(result, "work")) == 6
    assert written(result, "forecast")["planned"].sum() == pytest.approx(3)


def test_one_overhaul_restarts_every_count_since_overhaul(tmp_path):
    by_months = {"counter": "days", "since": "overhaul", "limit": 120, "task": "overhaul"}
    log = "serial,status,TSN,TSO,Last overhaul\nA,running,1100,260,2025-12-01"
    tasks = of_limits(run(tmp_path, log, life_limits=[OVERHAUL | {"limit": 300}, by_months]))
    assert tasks.query("planned")[["counter", "days"]].values.tolist() == [
        ["hours", 20],
        ["days", 140],
        ["days", 260],
    ]


def test_a_unit_within_its_tolerance_is_not_overdue(tmp_path):
    log = "serial,status,TSN,TSO\nA,running,3000,1540\nB,running,3000,1700"
    result = run(tmp_path, log, life_limits=[OVERHAUL | {"tolerance": "10%"}])
    assert result.units.set_index("unit")["due"].to_dict() == {"A": "within 30 days", "B": "overdue"}
    assert (of_limits(result, "A")["latest_date"].iat[0] - TODAY).days == 55


@allows("counter_missing")
def test_a_limit_whose_counter_a_unit_lacks_is_never_passed_over(tmp_path):
    log = "serial,status,TSN,TSO\nA,running,3000,\nB,running,3000,100"
    result = run(tmp_path, log, life_limits=[OVERHAUL])
    unit, (task,) = result.units.set_index("unit").loc["A"], of_limits(result, "A").itertuples()
    assert unit["due"] == "unknown"
    assert "age_since_overhaul" in unit["reason"]
    assert "age_since_overhaul" in task.reason
    assert not task.planned
    assert codes(result) == {"counter_missing"}


def test_a_spare_in_store_is_dated_by_the_calendar_alone(tmp_path):
    log = """
    serial, aircraft, status, TSN, In store since, Last check
    A, H1, running, 900, ,
    B, , in store, 0, 2021-07-01, 2025-03-01
    """
    limits = [
        RETIRES[0],
        {"counter": "years", "since": "storage", "limit": 5},
        {"counter": "months", "since": "storage", "limit": 12, "task": "inspect"},
    ]
    result = run(tmp_path, log, life_limits=limits)
    dates = of_limits(result, "B").dropna(subset="due_date").groupby("task")["due_date"].min().astype(str)
    assert dates.to_dict() == {"inspect": "2026-03-01", "retire_or_extend": "2026-07-01"}
    assert of_limits(result, "A")["since"].tolist() == ["new"]


def test_a_units_own_row_counts_before_its_column_and_that_before_the_parts_limit(tmp_path):
    log = """
    serial, status, TSN, Life limit, cohort
    A, running, 9, 7000,
    B, running, 9, 7000,
    C, running, 9, , lead
    D, running, 9, ,
    """
    limits = "unit,counter,limit,lead_limit\n,hours,6000,9000\nA,hours,7500,"
    tasks = of_limits(run(tmp_path, log, {"life_limits": limits}))
    assert tasks.set_index("unit")["limit"].to_dict() == {"A": 7500, "B": 7000, "C": 9000, "D": 6000}


def test_the_short_settings_are_limits_like_any_other(tmp_path):
    log = "serial,status,TSN,installed\nA,running,900,2019-05-01\nB,running,3900,2024-05-01"
    short = run(tmp_path / "short", log, assigned_life=4000, assigned_years=7)
    limits = [{"counter": "hours", "limit": 4000}, {"counter": "years", "since": "installation", "limit": 7}]
    long = run(tmp_path / "long", log, life_limits=limits)
    for name in ("tasks", "units", "parts", "forecast"):
        pd.testing.assert_frame_equal(written(short, name), written(long, name))


def test_the_plan_can_set_each_counter(tmp_path):
    plan = "host,from,to,usage_per_day,counter\nH1,2026-01-01,,10,landings"
    tasks = of_limits(run(tmp_path, LIST, {"plan": plan}, life_limits=RETIRES), "A").set_index("counter")
    assert tasks.loc[["landings", "hours"], "days"].tolist() == [250, 499]


def test_each_counter_has_its_own_usage(tmp_path):
    """The aircraft has gone over to short hops: the same hours, and four times the landings."""
    days = pd.date_range(end=TODAY, periods=25, freq="30D")
    log = pd.DataFrame({"serial": "A", "aircraft": "H1", "status": "running", "date": days})
    log = log.assign(TSN=3000 + 60 * log.index, LSN=3000 + 240 * log.index)
    tasks = of_limits(run(tmp_path, log, life_limits=[{"counter": "landings", "limit": 9560}]))
    assert tasks["days"].item() == pytest.approx(100, abs=1)


def test_a_fall_in_a_count_since_overhaul_is_an_overhaul(tmp_path):
    log = "serial,status,date,TSN,TSO\nA,running,2025-10-03,2900,1450\nA,running,2026-01-01,3080,130"
    limits = [OVERHAUL, {"counter": "years", "since": "overhaul", "limit": 1, "task": "overhaul"}]
    result = run(tmp_path, log, life_limits=limits)
    tasks = of_limits(result).set_index("counter")
    assert written(result, "rejected").empty
    assert tasks.loc["hours", "left"] == 1370
    # Its day is not logged, so the earliest that it can have been counts.
    assert tasks.loc["years", "due_date"] == pd.Timestamp("2026-10-03")


def test_counters_are_built_from_work_orders_and_a_hosts_meters(tmp_path):
    meters = "host,date,hours,landings\nH1,2025-01-01,0,0\nH1,2025-07-02,364,1092\nH1,2026-01-01,730,2190"
    orders = "host,part,date,event\nH1,Tyre,2025-01-01,fitted\nH1,Tyre,2025-07-02,replaced"
    tables = {"work_orders.csv": table(orders), "meters.csv": table(meters)}
    project = make_project(tmp_path, tables, life_limits=[{"counter": "landings", "limit": 1398}])
    (task,) = of_limits(fl.run(project)).itertuples()
    assert (task.used, task.left, task.days) == (1098, 300, 50)


@allows("wear_unseen")
def test_an_overhaul_sets_wear_back(tmp_path):
    """Every unit wears out 2,000 hours after its overhaul. The first has had one since it was last read."""
    serials, since = [f"S{number}" for number in range(8)], [10, *[1200] * 7]
    log = pd.DataFrame({"serial": serials, "status": "running", "TSN": [1210, *[3000] * 7], "TSO": since})
    rows = [
        (
            serial,
            1800 * bool(number) + hours,
            "play",
            round(hours / 2000 + 0.004 * (-1) ** (number + hours // 100), 4),
        )
        for number, serial in enumerate(serials)
        for hours in range(50, 1200, 100)
    ]
    readings = pd.DataFrame(rows, columns=["serial", "hours", "parameter", "value"])
    others = {"measurements": readings, "limits": "parameter,nominal,limit\nplay,0,1"}
    left = run(tmp_path, log, others).units.set_index("unit")["median_residual_life"]
    assert left[["S0", "S1"]].tolist() == pytest.approx([1990, 800], rel=0.1)
