"""Status lists that an earlier release got wrong, and the air base as a whole."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml

import fleetlife as fl
from benchmarks.bench_airbase import dated_in_the_plan
from fleetlife._project.examples.airbase import simulate
from fleetlife._project.examples.airbase_parts import PARTS
from fleetlife._project.scaffold import create_project
from tests.browser import chromium
from tests.command import fleetlife
from tests.limits.status_lists import codes, of_limits, written

CASES = Path(__file__).parent / "cases"
pytestmark = pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")


def case(folder, name, **changes):
    params = shutil.copytree(CASES / name, folder / name) / "params.yaml"
    params.write_text(yaml.safe_dump(yaml.safe_load(params.read_text()) | changes))
    return fl.run(params.parent)


def test_granted_hours_do_not_carry_the_years_with_them(tmp_path):
    result = case(tmp_path, "hours-granted-years-dropped")
    assert written(result, "verdicts")["verdict"].tolist() == ["extend", "not_enough_evidence"]
    assert result.parts.loc[0, "verdict"] == "not_enough_evidence"


def test_the_limits_in_a_status_list_are_applied(tmp_path):
    units = case(tmp_path, "limit-since-overhaul").report.parent / "tasks.csv"
    first = pd.read_csv(units).dropna(subset="counter").groupby("unit")["left"].min()
    assert first.tolist() == [60, 30, 100, 300, 1380, 800]


def test_failures_are_found_to_follow_the_time_since_overhaul(tmp_path):
    overhaul = {"counter": "hours", "since": "overhaul", "limit": 1500, "task": "overhaul"}
    result = case(tmp_path, "time-since-overhaul", life_limits=[overhaul], usage_per_day=1)
    assert result.parts.loc[0, "ages_since"] == "overhaul"
    assert (of_limits(result).groupby("unit")["task"].nunique() == 2).all()


def test_years_count_from_manufacture_where_the_limit_says_so(tmp_path):
    assert "manufacture_unused" in codes(case(tmp_path / "as_given", "years-since-manufacture"))
    limits = [{"counter": "years", "since": "manufacture", "limit": 12}]
    result = case(tmp_path, "years-since-manufacture", assigned_years=None, life_limits=limits)
    assert set(of_limits(result).query("counter == 'years'")["due_date"]) == {pd.Timestamp("2026-05-01")}
    assert result.metrics["overdue"] == 10


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    folder = tmp_path_factory.mktemp("airbase")
    create_project(folder, "airbase")
    with (folder / "params.yaml").open("a") as params:
        params.write("backtest_dates: 1\nplotted_parts: 0\n")
    return fl.run(folder)


def test_every_retirement_and_overhaul_of_the_year_is_in_the_plan(base):
    dated = list(dated_in_the_plan(simulate(), written(base, "tasks")))
    assert len(dated) > 50
    assert all(dated)


def test_parts_that_fail_are_given_their_true_clocks(base):
    found = base.parts.set_index("part")[["ages_by", "ages_since"]].apply(tuple, axis=1)
    true = {
        one.name: one.ages_by for one in PARTS if one.name in ("Gear actuator", "Fuel pump", "Hose", "Squib")
    }
    assert found[list(true)].to_dict() == true
    assert not codes(base) & {"counter_missing", "removals_without_failures", "internal_fault"}


def test_a_unit_shows_a_bar_for_each_limit_and_the_list_filters_by_them(base):
    unit = base.units.query("part == 'Gearbox' and service_state == 'installed'").iloc[0]
    with chromium() as browser:
        page = browser.new_page()
        page.goto(f"{base.report.as_uri()}#unit/Gearbox/{unit['unit']}")
        assert page.locator(".limits li").count() == 4
        assert unit["governing_limit"] in page.locator(".limits .governs").inner_text()
        page.goto(f"{base.report.as_uri()}#due")
        page.select_option("#units select[name=limit]", "landings since new")
        shown = page.locator("#units tbody tr:not([hidden])").count()
        assert shown == (base.units["governing_limit"] == "landings since new").sum() > 0


def test_the_air_bases_signed_system_is_put_in_doubt_by_the_next_month(base, tmp_path):
    project = shutil.copytree(base.report.parents[2], tmp_path / "base")
    assert fleetlife("sign", "Avionics", "--by", "Chief engineer", "--project", project).code == 0
    shutil.copy(project / "next_month/2026-07.csv", project / "data/status")
    later = fl.run(project)
    assert written(later, "decisions")["state"].tolist() == ["in_doubt"]
    assert set(written(later, "systems").query("verdict == 'not_enough_evidence'")["limited_by"]) >= {
        "Altimeter"
    }
