"""Scenarios, `what-if`, and the depot example."""

import shutil
import sqlite3
from contextlib import closing

import pandas as pd
import pytest

import fleetlife as fl
from tests.command import fleetlife
from tests.limits.status_lists import codes, run, written
from tests.money.test_budget import STEADY, never_failing, steady
from tests.projects import contents
from tests.support import refused

pytestmark = pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")


@pytest.fixture(scope="module")
def depot(tmp_path_factory):
    folder = tmp_path_factory.mktemp("depot")
    assert fleetlife("init", folder, "--example", "depot").code == 0
    return fl.run(folder)


def folder_of(result):
    return result.report.parents[2]


def totals(result):
    return pd.read_csv(result.archived / "scenario_totals.csv").set_index("scenario")


def orders_of(folder):
    with closing(sqlite3.connect(folder / "data/cmms.db")) as database:
        return pd.read_sql("select * from work_orders", database, parse_dates="Date")


def test_the_depot_answers_three_questions_in_one_run_from_a_database(depot):
    found = totals(depot)
    assert found.index.tolist() == ["base", "30% more running", "extend the linings", "retire six buses"]
    assert (found["cost"] / found["cost"]["base"]).tolist()[1::2] == pytest.approx(
        [1.3, 1 - 0.75 / 6], abs=0.03
    )
    assert found["failures"]["extend the linings"] > found["failures"]["base"]
    assert found["spares"]["extend the linings"] < found["spares"]["base"]
    assert (found["cost_lower"] < found["cost"]).all()
    assert "scenario_beyond_support" in codes(depot, "info")
    assert not codes(depot)


def test_alternators_that_go_round_the_shop_are_not_bought(depot):
    part = depot.parts.set_index("part").loc["Alternator"]
    assert part[["repair_days", "scrap_share", "to_order"]].tolist() == pytest.approx([45, 0, 0])
    assert part["shop_load"] < part["pool_to_hold"] <= part["pool_on_hand"]


def test_costs_come_from_the_work_orders_where_none_is_set(depot):
    orders = orders_of(folder_of(depot))
    year = orders[orders["Date"] > "2025-06-30"].groupby("Component")["Cost"].sum()
    assert depot.parts.set_index("part")["last_year_cost"].to_dict() == year.to_dict()
    sums = written(depot, "budget").groupby("part").sum()
    recent = orders.query("Date > '2023-07-01' and Component == 'Water pump'")["Cost"].mean()
    assert (sums["failure_cost"] / sums["failures"]).tolist()[1:] == pytest.approx([1300, recent], rel=0.005)


def test_a_slip_in_a_cost_loses_no_failure_and_hardly_moves_the_mean(depot, tmp_path):
    folder = shutil.copytree(folder_of(depot), tmp_path / "depot")
    first, second = orders_of(folder).query("Component == 'Water pump'")["Work order"][-2:]
    with closing(sqlite3.connect(folder / "data/cmms.db")) as database, database:
        database.execute('update work_orders set Cost = Cost * 100 where "Work order" = ?', [first])
        database.execute("update work_orders set Cost = 'warranty' where \"Work order\" = ?", [second])
    result = fl.run(folder)
    assert result.metrics["failures"] == depot.metrics["failures"]
    assert "costs_unreadable" in codes(result, "info")
    assert result.parts["whole_budget"].iloc[-1] < 1.2 * depot.parts["whole_budget"].iloc[-1]


def test_what_if_gives_the_scenarios_figures_and_changes_nothing(depot):
    before = contents(folder_of(depot))
    tried = fleetlife("what-if", folder_of(depot), "--set", "usage=1.3", "--json").json
    assert [one["cost"] for one in tried["totals"]] == pytest.approx(totals(depot)["cost"][:2].tolist())
    told = fleetlife("what-if", folder_of(depot), "--set", "parts.Brake lining.extension=4000").out
    assert "Brake lining, 4,000 km: extend." in told
    assert contents(folder_of(depot)) == before


def test_a_scenario_is_what_the_same_settings_give_as_the_base(tmp_path):
    log, changed = (
        pd.concat([steady("pump"), steady("RX.4")]),
        {"RX.4": {"assigned_life": 300, "planned_cost": 2}},
    )
    beside = run(tmp_path, log, failure_cost=5, scenarios={"short": {"parts": changed}}, **STEADY)
    tried = fleetlife(
        "what-if",
        tmp_path,
        "--set",
        "parts.RX.4.assigned_life=300",
        "--set",
        "parts.RX.4.planned_cost=2",
        "--json",
    )
    rows = written(beside, "scenarios").set_index(["scenario", "part", "month"]).sort_index()
    assert rows.loc["short", "pump"].equals(rows.loc["base", "pump"])
    alone = run(tmp_path, log, failure_cost=5, parts=changed, **STEADY)
    assert alone.refitted == ()
    assert (
        totals(beside)["cost"]["short"]
        == totals(alone)["cost"]["base"]
        == pytest.approx(tried.json["totals"][1]["cost"])
    )


def test_usage_and_retirement_count_from_their_dates(tmp_path):
    scenarios = {
        "busier": {"usage": 1.5},
        "two stand": {"usage": {"H00": 0, "H01": 0}},
        "half leave": {"retire": {"hosts": [f"H{number:02}" for number in range(20)], "date": "2026-07-02"}},
    }
    failures = totals(run(tmp_path, steady(), scenarios=scenarios, **STEADY))["failures"]
    assert (failures / failures["base"])[list(scenarios)].tolist() == pytest.approx(
        [1.5, 0.95, 0.75], rel=0.01
    )


def test_more_running_ahead_does_not_age_a_unit_that_was_last_read_long_ago(tmp_path):
    """It had 300 hours 100 days ago, so has 500 today. The rest take 250 days, or 125 at twice the usage."""
    log = never_failing([300], ["A"]).assign(date="2025-09-23")
    result = run(tmp_path, log, assigned_life=1000, distribution="weibull", scenarios={"twice": {"usage": 2}})
    rows = written(result, "scenarios").query("past_limit > 0")
    assert rows.set_index("scenario")["month"].to_dict() == {"base": "2026-09", "twice": "2026-05"}


@pytest.mark.parametrize(
    ("scenarios", "code"),
    [
        ({"base": {"usage": 2}}, "name_taken"),
        ({"x": {"distribution": "weibull"}}, "fixed_in_scenarios"),
        ({"x": {"parts": {"pmup": {"stock": 1}}}}, "unknown_in_scenario"),
        ({"x": {"retire": {"hosts": ["H99"]}}}, "unknown_in_scenario"),
        ({"x": {"usage": -1}}, "out_of_range"),
        ({"x": {"usgae": 2}}, "unknown_key"),
    ],
)
def test_a_bad_scenario_gets_a_clear_error(tmp_path, scenarios, code):
    with refused(code):
        run(tmp_path, steady(), scenarios=scenarios)


def test_a_scenario_that_changes_nothing_says_so(tmp_path):
    result = run(tmp_path, steady(), parts={"pump": {"stock": 1}}, scenarios={"more": {"stock": 9}}, **STEADY)
    assert "scenario_changes_nothing" in codes(result, "info")
