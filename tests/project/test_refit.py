import json
import shutil
from itertools import pairwise

import pandas as pd
import pytest

import fleetlife as fl
from tests.command import fleetlife
from tests.projects import add_file, contents, latest, life_log, make_project
from tests.support import allows


def april(project):
    """A month on: every pump has run 150 hours more, and the three oldest have failed."""
    log = life_log("pump").query("event == 'running'").sort_values("age")
    log = log.assign(age=log["age"] + 150, date="2026-04-30")
    log.iloc[-3:, log.columns.get_loc("event")] = "failed"
    add_file(project, "operating/april.csv", log)


def fresh_copy(project, folder):
    return shutil.copytree(project, folder, ignore=shutil.ignore_patterns("work", "reports"))


def test_only_changed_parts_are_refitted_and_the_result_equals_a_run_from_nothing(tmp_path):
    project = make_project(tmp_path / "a")
    assert fl.run(project).refitted == ("pump", "valve")
    assert fl.run(project).refitted == ()
    april(project)
    assert fl.run(project).refitted == ("pump",)
    make_project(project, {}, parts={"valve": {"distribution": "lognormal"}})
    assert fl.run(project).refitted == ("valve",)
    fl.run(fresh_copy(project, tmp_path / "b"))
    assert latest(project) == latest(tmp_path / "b")


def test_row_order_changes_no_table(tmp_path):
    log = pd.concat([life_log("pump"), life_log("valve", seed=2)])
    for name, rows in {"a": log, "b": log.sample(frac=1, random_state=0)}.items():
        fl.run(make_project(tmp_path / name, {"operating/log.csv": rows}))
    assert latest(tmp_path / "a") == latest(tmp_path / "b")


def test_each_report_is_archived_once_and_opens_with_what_changed(tmp_path):
    project = make_project(tmp_path, parts={"pump": {"assigned_life": 200, "extension": 20}})
    before = fl.run(project).parts.set_index("part")
    first = latest(project, None)
    fl.run(project)
    april(project)
    stricter = {"pump": {"assigned_life": 200, "extension": 2000}, "valve": {"lead_time_days": 10}}
    make_project(project, {}, parts=stricter)
    result = fl.run(project)

    archive = project / "reports" / "archive"
    assert sorted(folder.name for folder in archive.iterdir()) == ["0001_2026-03-31", "0002_2026-04-30"]
    assert contents(archive / "0001_2026-03-31") == first
    assert contents(archive / "0002_2026-04-30") == latest(project, None)
    changes = pd.read_csv(result.report.with_name("changes.csv")).set_index("change")
    failures = before.loc["pump", "failures"]
    assert changes.loc["failures", ["part", "before", "now"]].tolist() == [
        "pump",
        f"{failures}",
        f"{failures + 3}",
    ]
    assert changes.loc["verdict", "before"] == "extend"
    moved = changes.loc["next_maintenance"]
    days = (pd.to_datetime(moved["before"]) - pd.to_datetime(moved["now"])).dt.days
    assert (set(moved["part"]), set(days), len(moved)) == ({"valve"}, {10}, before.loc["valve", "in_service"])
    assert "3 new failures" in result.report.read_text(encoding="utf-8")
    provenance = json.loads(result.report.with_name("provenance.json").read_text())
    assert {entry["file"] for entry in provenance["inputs"]} == {
        "data/operating/april.csv",
        "data/operating/march.csv",
    }
    assert (provenance["fleetlife"], provenance["previous"]) == (fl.__version__, "0001_2026-03-31")


def test_as_of_reproduces_a_past_report_from_todays_files(tmp_path):
    project = make_project(tmp_path)
    fl.run(project)
    tables = ("units.csv", "parts.csv", "forecast.csv", "models.json")
    march = latest(project, tables)
    april(project)
    fl.run(project)
    assert latest(project, tables) != march
    assert fleetlife("run", project, "--as-of", "2026-03-31").code == 0
    assert latest(project, tables) == march


@allows("stored_models_used", "part_not_in_stored_models", "units_vanished")
def test_stored_models_assess_new_data_without_refitting(tmp_path):
    project = make_project(tmp_path / "a")
    march = fl.run(project)
    models = shutil.copy(march.report.with_name("models.json"), tmp_path)
    assert fl.run(fresh_copy(project, tmp_path / "b"), models=models).units.equals(march.units)
    april(project)
    add_file(project, "operating/new.csv", life_log("fan", seed=3))
    result = fl.run(project, models=models)
    assert result.refitted == ()
    parts = result.parts.set_index("part")
    assert parts.loc["pump", "parameters"] == march.parts.set_index("part").loc["pump", "parameters"]
    assert "do not include this part" in parts.loc["fan", "reason"]
    assert set(result.units["part"]) == {"fan", "pump", "valve"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format_version": 99}', "format version 99.*Upgrade"),
        ("[1]", "not a models.json"),
        ("<html>", "not a models.json"),
        ('{"format_version": 1, "as_of": "2026-01-01", "parts": {"pump": {"life": 3}}}', "damaged"),
    ],
)
def test_unreadable_models_are_refused(tmp_path, text, message):
    (tmp_path / "models.json").write_text(text)
    with pytest.raises(fl.FleetlifeError, match=message):
        fl.run(make_project(tmp_path), models=tmp_path / "models.json")


def test_the_stage_commands_equal_run_and_refuse_to_go_out_of_order(tmp_path):
    project = make_project(tmp_path / "a")
    fl.run(fresh_copy(project, tmp_path / "b"))
    stages = ["ingest", "validate", "fit", "assess", "report"]
    for earlier, stage in pairwise(stages):
        refusal = fleetlife(stage, project)
        assert (refusal.code, f"fleetlife {earlier}" in refusal.err) == (2, True)
        assert fleetlife(earlier, project).code == 0
    assert fleetlife("report", project).code == 0
    assert latest(project) == latest(tmp_path / "b")


@pytest.mark.parametrize("name", ["units.csv", "provenance.json"])
def test_a_damaged_archive_is_left_alone_and_never_published(tmp_path, name):
    fl.run(make_project(tmp_path))
    whole = latest(tmp_path, ["units.csv"])
    damaged = tmp_path / "reports" / "archive" / "0001_2026-03-31" / name
    damaged.write_text("saved;by;a;spreadsheet")
    outcome = fleetlife("run", tmp_path)
    assert (outcome.code, "edited or damaged" in outcome.err) == (0, True)
    assert (latest(tmp_path, ["units.csv"]), damaged.read_text()) == (whole, "saved;by;a;spreadsheet")
