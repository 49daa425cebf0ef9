"""The table of tasks, and the lists that are views of it."""

import shutil
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
from fleetlife._fit.part_models import PartModels, fit_part
from fleetlife._plan.part_result import assess_part
from fleetlife._settings.project import PartSettings
from tests.command import fleetlife
from tests.plan.test_plan import COSTS, assessed, best_age, in_service
from tests.support import part_data

CASES = Path(__file__).parent / "cases"
pytestmark = pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")


def tables(run, *names):
    return (pd.read_csv(run.report.parent / f"{name}.csv") for name in names)


def case(name, tmp_path):
    return shutil.copytree(CASES / name, tmp_path / name)


@pytest.fixture(scope="module")
def depot(tmp_path_factory):
    root = tmp_path_factory.mktemp("depot")
    fleetlife("init", root, "--example", "records")
    with (root / "params.yaml").open("a", encoding="utf-8") as params:
        params.write("\nbacktest_dates: 0\n")
    return root


def test_a_date_for_review_hides_no_end_of_life(depot):
    run = fl.run(depot)
    units, tasks, work = tables(run, "units", "tasks", "work")
    ending = units[units["life_left"] <= 92 * units["usage_per_day"]]
    assert (len(ending), (ending["due_basis"] == "review").sum()) == (18, 13)
    planned = ending.merge(work.query("task == 'retire_or_extend'"), on=["part", "unit"])
    ends = pd.to_datetime(planned["date_x"]) + pd.to_timedelta(
        planned["life_left"] / planned["usage_per_day"], "D"
    )
    assert len(planned) == 18
    assert (pd.to_datetime(planned["due_date"]) <= ends + pd.Timedelta(7, "D")).all()
    assert (planned["planned_date"] == planned["due_date"]).all()
    assert tasks["task_id"].is_unique
    assert set(work["task_id"]) <= set(tasks.query("planned and task != 'review'")["task_id"])
    first = tasks.groupby(["part", "unit"])["due_date"].min().dropna()
    assert first.equals(
        units.set_index(["part", "unit"])["next_maintenance"].reindex(first.index).rename("due_date")
    )


def test_a_task_keeps_its_id_until_it_is_done(depot):
    now, history = tables(fl.run(depot), "tasks", "history")
    (before,) = tables(fl.run(depot, as_of="2026-01-31"), "tasks")
    both = before.merge(now, on=["part", "unit", "due_basis"]).query("unit.str.contains('/')")
    fitted = history.query("event == 'fitted'").groupby(["part", "unit"])["date"].max()
    replaced = fitted.reindex(pd.MultiIndex.from_frame(both[["part", "unit"]])).to_numpy() > "2026-01-31"
    assert 0 < replaced.sum() < len(both)
    assert ((both["task_id_x"] != both["task_id_y"]) == replaced).all()
    assert (both["due_date_x"] != both["due_date_y"])[~replaced].any()


def test_each_limit_has_its_task_and_only_the_first_replacement_is_planned():
    part = in_service([100], installed=pd.Timestamp("2025-01-01"))
    result = assessed(
        part, assigned_life=5000, assigned_years=4, age_unit="hours", lead_time_days=10, **COSTS
    )
    tasks = result.plan.tasks.frame().set_index("task_id")
    assert tasks["planned"].to_dict() == {
        "pump|R000|fixed_age|1": True,
        "pump|R000|assigned_years|1": False,
        "pump|R000|assigned_life|1": False,
    }
    by_cost, years, hours = tasks.itertuples()
    assert by_cost.due_in == pytest.approx(best_age() - 100, rel=0.02)
    assert (hours.counter, hours.since, hours.limit, hours.used, hours.left) == (
        "hours",
        "new",
        5000,
        100,
        4900,
    )
    assert (years.counter, years.due_date) == ("years", pd.Timestamp("2028-12-22"))
    assert (years.used, years.left) == pytest.approx((1, 3), abs=0.01)


def test_an_adjustment_hides_no_later_replacement():
    ages = np.arange(0.0, 1001, 100)
    readings = pd.concat(
        pd.DataFrame({"unit": unit, "parameter": name, "age": ages, "value": rate * ages})
        for unit in "abc"
        for name, rate in (("offset", 0.007), ("power", 0.005))
    )
    limits = {
        "parameter": ["offset", "power"],
        "nominal": 0.0,
        "upper_limit": 10.0,
        "service": ["adjust", ""],
    }
    part, settings = part_data(None, readings, limits), PartSettings(usage_per_day=10)
    result = assess_part(part, fit_part(part, settings), settings, date(2026, 1, 1))
    tasks = result.plan.tasks.frame().query("unit == 'a' and planned and task == 'maintain'")
    assert tasks["parts_needed"].tolist() == [0, 1]
    assert tasks["due_in"].iloc[0] == pytest.approx(8 / 0.007 - 1000, rel=0.01)
    assert tasks["due_in"].iloc[0] < tasks["due_in"].iloc[1] <= 8 / 0.005 - 1000


def test_names_cannot_run_together_in_an_id():
    def task_id(name, unit):
        part = part_data({"unit": [unit], "age": 1, "event": "running"}, name=name)
        return assess_part(
            part, PartModels(name), PartSettings(assigned_life=9), date(2026, 1, 1)
        ).plan.tasks.task_id

    assert task_id("a|b", "c") != task_id("a", "b|c")


def test_nothing_is_planned_for_a_host_after_its_retirement(tmp_path):
    root = case("future-retirement-ignored", tmp_path)
    run = fl.run(root)
    tasks, work, units = tables(run, "tasks", "work", "units")
    retiring = [f"B{number}" for number in range(6)]
    assert len(work)
    assert not (work["host"].isin(retiring) & (work["date"] > "2026-01-31")).any()
    late = tasks[tasks["host"].isin(retiring) & (tasks["due_date"] > "2026-01-31")]
    assert (len(late) >= 6, late["planned"].any()) == (True, False)
    assert not (units.loc[units["host"].isin(retiring), "next_maintenance"].fillna("") > "2026-01-31").any()
    assert "hosts_retiring" in set(run.findings["code"])
    buses = pd.read_csv(root / "buses.csv")
    buses.assign(Retired=None).to_csv(root / "buses.csv", index=False)
    spared = [next(tables(run, "forecast"))["expiries"].sum()]
    spared.append(next(tables(fl.run(root), "forecast"))["expiries"].sum())
    assert spared[0] == pytest.approx(spared[1] * (1 - 6 / len(buses)), abs=2)


def test_a_spare_is_stock_only_until_it_expires(tmp_path):
    root = case("expired-spares-count-as-stock", tmp_path)
    run = fl.run(root)
    assert run.parts["stock"].tolist() == [0]
    assert run.findings.query("code == 'spares_expired'")["figures"].tolist() == ['{"count": 4}']


def test_stock_that_expires_within_the_horizon_runs_out_then():
    part = in_service(
        [0] * 20 + [1] * 30, installed=pd.to_datetime(["2025-12-01"] * 20 + ["2021-06-15"] * 30)
    )
    part.operating["(in store)"] = (part.operating["installed"] < "2022-01-01") * 1.0
    lasting, expiring = (assessed(part, assigned_years=years).plan.spares.stock for years in (10, 5))
    assert (lasting.on_hand, lasting.expiring, lasting.runs_out) == (30, 0, "")
    assert (expiring.on_hand, expiring.expiring) == (30, 30)
    assert "2026-06" <= expiring.runs_out <= "2026-09"
