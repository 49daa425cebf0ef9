"""`reports/latest` on a system that refuses renames, as Windows does while a file in the folder is open."""

import errno
import os
from pathlib import Path

import pandas as pd
import pytest

import fleetlife as fl
from tests.api.refusals import command_refused
from tests.command import fleetlife
from tests.projects import add_file, contents, latest, life_log, make_project


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.setattr("fleetlife._project.latest._exchange", lambda *folders: False)
    monkeypatch.setattr("fleetlife._base.files._PAUSES", (0, 0, 0))
    fl.run(make_project(tmp_path, backtest_dates=0))
    return tmp_path


def new_data(project):
    add_file(project, "operating/new.csv", life_log("fan", seed=3, date="2026-04-30"))


def refuse(monkeypatch, *moves, times=1000):
    """Each move is the names of a source and a target."""
    rename, left = os.rename, [times]

    def refusing(source, target):
        if (Path(source).name, Path(target).name) in moves and left[0]:
            left[0] -= 1
            raise PermissionError(errno.EACCES, "Access is denied", str(source))
        rename(source, target)

    monkeypatch.setattr(os, "rename", refusing)


FIRST, SECOND, BACK = ("latest", ".displaced"), (".draft", "latest"), (".displaced", "latest")


def test_a_run_that_changes_nothing_renames_nothing(project, monkeypatch):
    refuse(monkeypatch, FIRST, SECOND)
    (project / "reports/latest/~$report.xlsx").write_bytes(b"Excel's lock")
    outcome = fleetlife("run", project)
    assert (outcome.code, "0001_2026-03-31" in outcome.out) == (0, True)


def test_a_passing_refusal_is_waited_out(project, monkeypatch):
    refuse(monkeypatch, FIRST, SECOND, times=3)
    new_data(project)
    assert latest(project, None) != contents(issued := fl.run(project).archived) == latest(project, None)
    assert issued.name == "0002_2026-04-30"


@pytest.mark.parametrize("moves", [[FIRST], [SECOND], [SECOND, BACK]], ids=["first", "second", "and back"])
def test_a_lasting_refusal_keeps_the_old_report_and_names_the_new(project, moves):
    (project / "reports/latest/notes.txt").write_text("mine")
    before = latest(project, None)
    new_data(project)
    with pytest.MonkeyPatch.context() as patch:
        refuse(patch, *moves)
        outcome = command_refused(["run", project], "latest_not_replaced", holds_previous=True)
    assert latest(project, None) == before
    assert "0002_2026-04-30" in outcome.err
    issued = fl.run(project).archived
    assert latest(project, None) == contents(issued) | {"notes.txt": b"mine"}
    assert issued.name == "0002_2026-04-30"


def test_a_run_killed_between_the_two_renames_loses_nothing(project):
    (project / "reports/latest/notes.txt").write_text("mine")
    before = latest(project, None)
    (project / "reports/latest").rename(project / "reports/.displaced")
    fl.run(project)
    assert latest(project, None) == before


def test_what_the_user_saved_or_edited_is_kept(project):
    folder = project / "reports/latest"
    saved = {"signed.pdf": b"signed", "decisions/pump signed.pdf": b"sheet", "mine/a/b.txt": b"b"}
    for name, content in (saved | {"report.xlsx": b"with my remarks"}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    fl.run(project)
    (folder / "report.xlsx").write_bytes(b"with more remarks")
    new_data(project)
    edited = {"report (edited 1).xlsx": b"with my remarks", "report (edited 2).xlsx": b"with more remarks"}
    assert contents(fl.run(project).archived) | saved | edited == latest(project, None)


def test_a_byte_order_mark_is_written_only_on_request(tmp_path):
    log = {"operating/log.csv": life_log("насос й")}
    plain = fl.run(make_project(tmp_path, log, backtest_dates=0))
    assert latest(tmp_path)["units.csv"].startswith(b"part,")
    marked = fl.run(make_project(tmp_path, log, backtest_dates=0, csv_bom=True))
    assert {path.read_bytes()[:3] for path in marked.archived.glob("*.csv")} == {b"\xef\xbb\xbf"}
    pd.testing.assert_frame_equal(marked.units, plain.units)
    assert "previous_report_damaged" not in set(fl.run(tmp_path).findings["code"])
