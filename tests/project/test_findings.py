"""A warning is a warning everywhere, until it is accepted."""

import json
import os
import re
import subprocess
import warnings

import pandas as pd
import pytest

import fleetlife as fl
from fleetlife._base.messages import CATALOGUE
from tests.command import fleetlife
from tests.projects import COMMAND, add_file, life_log, make_project
from tests.support import ROOT, allows

EXPECTED = {
    ("files_not_read", ""),
    ("part_settings_unused", ""),
    ("rows_rejected", "pump"),
    ("dead_on_arrival", "pump"),
    ("dead_on_arrival", "valve"),
}


def troubled(folder, parts=None, **settings):
    """A warning from each of the stages."""
    pump, valve = life_log("pump"), life_log("valve", seed=2)
    pump.loc[:1, ["age", "event"]] = [(-500, "running"), (0, "failed")]
    valve.loc[0, ["age", "event"]] = 0, "failed"
    tables = {"operating/log.csv": pd.concat([pump, valve]), "stray.csv": valve}
    return make_project(folder, tables, parts={"pmup": {"gamma": 0.8}} | (parts or {}), **settings)


def codes(text):
    return set(re.findall(r"\b\w+\b", text)) & {code for code, _ in EXPECTED}


def first_screen(project):
    page = (project / "reports" / "latest" / "report.html").read_text(encoding="utf-8")
    return page[page.index('<section id="summary">') : page.index('<section id="due">')]


def test_a_warning_is_a_warning_everywhere(tmp_path):
    project, wanted = troubled(tmp_path), {code for code, _ in EXPECTED}
    outcome = fleetlife("run", project, "--json")
    table = pd.read_csv(project / "reports" / "latest" / "findings.csv", keep_default_na=False)
    with pytest.warns(fl.FleetlifeWarning) as caught:
        result = fl.run(project)
    for listed in (table, pd.DataFrame(outcome.json["findings"]), result.findings):
        assert set(listed.query("level == 'warning'")[["code", "part"]].itertuples(False, None)) == EXPECTED
    told = [line for line in outcome.err.splitlines() if line.startswith("Warning: ")]
    assert sorted(told) == sorted(f"Warning: {one.message}" for one in caught)
    assert ({one.message.code for one in caught}, {one.filename for one in caught}) == (wanted, {__file__})
    assert (codes(first_screen(project)), outcome.json["warnings"], len(told)) == (wanted, 4, 4)
    assert json.loads(table.set_index("code").at["rows_rejected", "figures"]) == {
        "rows": 1,
        "failures": 0,
        "first": "data/operating/log.csv, row 2",
    }


def test_an_accepted_warning_leaves_the_first_screen_and_is_recorded(tmp_path):
    project = troubled(tmp_path)
    assert fleetlife("run", project, "--fail-on", "warning").code == 1
    troubled(project, accept=["files_not_read", "part_settings_unused", "ROWS_REJECTED", "dead_on_arrival"])
    outcome = fleetlife("run", project, "--fail-on", "warning", "--json")
    found = outcome.json
    assert (found["warnings"], found["accepted_warnings"], found["refitted"]) == (0, 4, [])
    assert ("Warning" in outcome.err, codes(first_screen(project))) == (False, set())
    result = fl.run(project)
    assert set(result.findings.query("accepted")[["code", "part"]].itertuples(False, None)) == EXPECTED
    record = (
        result.report.read_text(encoding="utf-8").partition("Accepted warnings")[2].partition("</section>")[0]
    )
    assert codes(record) == {code for code, _ in EXPECTED}
    assert fleetlife("run", project, "--fail-on", "rejected").code == 1


def test_a_parts_acceptance_is_its_own_and_adds_to_the_fleets(tmp_path):
    everywhere = ["files_not_read", "part_settings_unused", "rows_rejected"]
    project = troubled(tmp_path, {"pump": {"accept": "dead_on_arrival"}}, accept=everywhere)
    with pytest.warns(fl.FleetlifeWarning, match=r"^valve: 1 unit failed at age 0") as caught:
        parts = fl.run(project).parts.set_index("part")
    assert (len(caught), parts["warnings"].notna().to_dict()) == (1, {"pump": False, "valve": True})


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("poor_fitt", "Did you mean 'poor_fit'"),
        ("usage_unknown", "no warning"),
        ("internal_fault", "cannot be"),
    ],
)
def test_only_a_real_warning_can_be_accepted(tmp_path, code, message):
    outcome = fleetlife("run", make_project(tmp_path, accept=[code]))
    assert (outcome.code, message in outcome.err) == (2, True)


@allows("units_vanished")
def test_a_finding_on_particular_units_names_them(tmp_path):
    march = life_log()
    april = march.assign(date="2026-04-30", age=march["age"] + 10).query("event == 'running'")
    make_project(tmp_path, {"operating/march.csv": march, "operating/april.csv": april[2:]})
    findings = fl.run(tmp_path).findings.set_index("code")
    assert findings.at["units_vanished", "unit"] == "; ".join(april["unit"][:2])


def test_a_report_that_is_published_again_keeps_its_warning_of_a_damaged_archive(tmp_path):
    fl.run(make_project(tmp_path))
    next(tmp_path.glob("reports/archive/*/parts.csv")).unlink()
    add_file(tmp_path, "operating/new.csv", life_log("fan", seed=3))
    assert [fleetlife("run", tmp_path, "--json").json["warnings"] for _ in range(2)] == [1, 1]


def test_a_readers_warning_is_one_in_python_and_on_the_terminal(tmp_path):
    path = tmp_path / "lives.csv"
    life_log()[["age"]].to_csv(path, index=False)
    with warnings.catch_warnings(action="error"), pytest.raises(fl.FleetlifeWarning, match="all_rows_failed"):
        fl.read_operating(path)
    outcome = fleetlife("life", path, "--json")
    assert re.search(r"^Warning: There is no event column.*\[all_rows_failed\]$", outcome.err, re.MULTILINE)
    assert [one["code"] for one in outcome.json["findings"] if one["level"] == "warning"] == [
        "all_rows_failed"
    ]


def test_every_code_says_what_to_do_and_is_used():
    sources = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "pipeline").rglob("*.py"))
    assert [code for code, kind in CATALOGUE.items() if not kind.advice.endswith(".")] == []
    assert set(CATALOGUE) <= set(re.findall(r"\bon_\w+\.(\w+)", sources))


@pytest.mark.parametrize(
    "variable",
    [
        "PANDERA_VALIDATION_ENABLED=False",
        "PANDERA_VALIDATION_DEPTH=SCHEMA_ONLY",
        "PANDERA_USE_NARWHALS_BACKEND=True",
    ],
)
def test_no_environment_variable_lets_a_bad_row_through(tmp_path, variable):
    project, environment = troubled(tmp_path, backtest_dates=0), os.environ | dict([variable.split("=")])
    subprocess.run([*COMMAND, "run", project], env=environment, check=True, capture_output=True)
    rejected = pd.read_csv(project / "reports" / "latest" / "rejected.csv")
    assert rejected[["row", "reason"]].to_numpy().tolist() == [
        [2, "Column 'age': The age is negative; correct it."]
    ]
