from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from fleetlife._assess.governing import UnitLives
from fleetlife._fleet.roster import build_roster
from fleetlife._plan.due import due_list
from fleetlife._plan.hosts import hosts
from fleetlife._plan.replacement import AgePlan
from fleetlife._plan.rules import Causes, all_rules
from fleetlife._plan.tasks import list_tasks
from fleetlife._plan.wear_plan import WearPlan
from fleetlife._results.by_age import LivesByAge
from fleetlife._results.by_readings import LivesByHealth, LivesByWear
from fleetlife._results.outputs.of_units import Units
from fleetlife._results.residual_lives import ResidualLives
from fleetlife._settings.project import PartSettings
from tests.support import part_data, said


def one_row(kind, **cells):
    return replace(kind.blank(1), **{name: [cell] for name, cell in cells.items()})


def next_need(
    roster,
    settings,
    lower=5000.0,
    basis="weibull",
    maintenance_in=np.nan,
    inspection_in=np.nan,
    past_limit=False,
    recheck=False,
    no_wear_seen=False,
    unproven=False,
    ageless=False,
):
    lives = UnitLives(
        one_row(ResidualLives, lower=lower, basis=basis),
        np.full(1, np.nan),
        one_row(LivesByAge, basis=basis, unproven=unproven),
        one_row(LivesByWear, past_limit=past_limit, recheck=recheck),
        one_row(LivesByHealth, no_wear_seen=no_wear_seen),
    )
    by_wear = one_row(WearPlan, replacement_in=maintenance_in, inspection_in=inspection_in)
    causes = Causes(lives, AgePlan(np.full(1, np.nan), np.full(1, "")), by_wear, np.full(1, np.nan))
    tasks = list_tasks("pump", roster, all_rules(roster, causes, settings), pd.DataFrame(), settings)
    units = due_list("pump", roster, tasks, causes, np.array([ageless]), settings)
    (unit,) = units
    unit.said = said(units.reason[0])
    return unit


def scheduled(outlook, log=None, **given):
    """One unit, last seen on 1 January at age 100 and assessed on 11 January."""
    settings = PartSettings(**{"usage_per_day": 2} | given)
    part = part_data({"age": [100], "event": "running", "date": "2026-01-01"} | (log or {}))
    roster = build_roster(part, settings, date(2026, 1, 11))
    return next_need(roster, settings, **outlook)


def test_dates_round_earlier_and_allow_for_lead_time():
    unit = scheduled({"lower": 61.9}, lead_time_days=3)
    assert (unit.next_maintenance, unit.next_maintenance_in) == (pd.Timestamp("2026-01-28"), 61.9)
    assert (unit.days_left, unit.due, unit.action) == (17, "within 30 days", "maintain")


@pytest.mark.parametrize(
    ("outlook", "log", "settings", "due", "action", "reason"),
    [
        ({}, {}, {}, "beyond the horizon", "none", "due_by"),
        ({"maintenance_in": 10.0}, {}, {}, "overdue", "maintain", "due_by"),
        ({"inspection_in": 150.0}, {}, {}, "within 90 days", "inspect", ""),
        ({"lower": 0.0, "past_limit": True}, {}, {}, "overdue", "remove", ""),
        (
            {"lower": 50.0, "unproven": True},
            {},
            {},
            "within 30 days",
            "gather_data",
            "outruns_evidence",
        ),
        ({"recheck": True}, {}, {}, "beyond the horizon", "repeat_reading", ""),
        ({}, {}, {"assigned_life": 90}, "overdue", "retire_or_extend", "life_has_run_out"),
        (
            {},
            {},
            {"assigned_life": 500},
            "within the horizon",
            "retire_or_extend",
            "due_by_limit",
        ),
        ({}, {"vanished": True}, {"assigned_life": 90}, "unknown", "confirm_status", "vanished"),
        ({"lower": np.nan, "basis": ""}, {}, {}, "unknown", "gather_data", ""),
        ({"lower": 1e30}, {}, {}, "beyond the horizon", "none", "too_far_off"),
        (
            {"lower": 5.0},
            {},
            {"usage_per_day": None},
            "within the horizon",
            "maintain",
            "usage_unknown",
        ),
        (
            {},
            {"installed": "2025-02-01"},
            {"assigned_years": 1},
            "within 30 days",
            "retire_or_extend",
            "due_by_limit",
        ),
        (
            {},
            {"installed": "2020-02-01"},
            {"assigned_years": 1, "usage_per_day": None},
            "overdue",
            "retire_or_extend",
            "life_has_run_out",
        ),
    ],
)
def test_the_first_need_sets_the_action(outlook, log, settings, due, action, reason):
    unit = scheduled(outlook, log, **settings)
    assert (unit.due, unit.action) == (due, action)
    assert not reason or reason in unit.said


def test_a_host_is_due_when_its_first_serviced_element_is():
    units = pd.DataFrame(
        {
            "host": ["A", "A", "A", "B", ""],
            "part": ["pump", "gyro", "radio", "pump", "pump"],
            "unit": list("12345"),
            "next_maintenance": pd.to_datetime(
                ["2026-05-01", "2026-03-01", "2026-01-01", "2026-02-01", "2026-01-01"]
            ),
            "next_maintenance_in": [5.0, 3, 1, 2, 1],
            "next_inspection": pd.to_datetime(["2026-01-20", None, None, None, None]),
            "action": "maintain",
            "age_unit": "hours",
            "count": 1,
        }
    )
    table = hosts(Units.of(Units.blank(5).frame().assign(**units)), ["pump", "gyro"]).frame()
    assert table[["host", "part", "elements"]].to_numpy().tolist() == [["B", "pump", 1], ["A", "gyro", 3]]
    assert table["next_inspection"].iloc[1] == pd.Timestamp("2026-01-20")


@pytest.mark.parametrize(("age", "due"), [(7000, "overdue"), (5900, "within the horizon")])
def test_a_far_expiry_date_does_not_hide_a_nearer_limit_in_hours(age, due):
    log = {"age": [age], "installed": "2026-01-01"}
    unit = scheduled({}, log, usage_per_day=None, assigned_life=6000, assigned_years=10)
    assert (unit.due, unit.action) == (due, "retire_or_extend")
    assert pd.isna(unit.next_maintenance)


def test_a_health_index_that_sees_no_wear_asks_for_a_reading():
    sound = {"lower": 120.0, "no_wear_seen": True}
    unit = scheduled(sound)
    assert (unit.action, unit.next_inspection_in) == ("inspect", 120)
    assert scheduled(sound | {"no_wear_seen": False}).action == "maintain"


def test_the_advice_to_hold_a_spare_is_not_given_against_an_assigned_life():
    assert "no_ageing" in scheduled({"ageless": True}).said
    assert "no_ageing" not in scheduled({"ageless": True}, assigned_life=90).said


def test_a_unit_says_what_its_figures_lack():
    assert "limit_unchecked" in scheduled({}, assigned_years=10).said
    assert "old_record" in scheduled({}, {"date": "2025-01-01"}).said
    assert "old_record" not in scheduled({}).said


def test_dates_follow_a_fleet_that_flies_only_in_summer():
    days = pd.date_range("2022-12-31", "2025-12-31")
    age = pd.Series(6.0 * days.month.isin([6, 7, 8]), days).cumsum()[days.is_month_end]
    log = {"unit": "a", "age": age.to_numpy(), "date": age.index, "event": "running"}
    unit = scheduled({"lower": 240.0}, log)
    # Forty days of flying, from the first of June.
    assert abs(unit.next_maintenance - pd.Timestamp("2026-07-10")).days <= 10
