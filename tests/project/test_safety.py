import errno
import os
import subprocess
import sys
import time

import pytest

import fleetlife as fl
from fleetlife._project.run import open_project, project_settings
from tests.projects import COMMAND, add_file, contents, latest, life_log, make_project
from tests.support import refused


@pytest.fixture
def reported(tmp_path):
    """A project with one report issued and new data waiting."""
    project = make_project(tmp_path / "project", plotted_parts=1)
    fl.run(project)
    add_file(project, "operating/new.csv", life_log("fan", seed=3, date="2026-04-30"))
    return project


def archived(project):
    return [contents(folder) for folder in sorted((project / "reports" / "archive").iterdir())]


@pytest.mark.skipif(sys.platform == "win32", reason="the swap of `latest` takes two steps on Windows")
def test_a_run_killed_at_any_stage_leaves_a_whole_report_and_the_next_one_recovers(reported, tmp_path):
    moments = ["work/validated/parts/fan*", "work/fitted/parts/fan*", "work/assessed/parts/fan*",
               "reports/.draft/units.csv", "reports/archive/0002*"]  # fmt: skip
    killed = 0
    for moment in moments:
        with subprocess.Popen(
            [*COMMAND, "run", reported], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as run:
            while run.poll() is None and not any(reported.glob(moment)):
                time.sleep(0.001)
            run.kill()
        killed += run.returncode < 0
        assert latest(reported, None) in archived(reported)
    assert killed >= 3
    fl.run(reported)
    clean = make_project(tmp_path / "clean", plotted_parts=1)
    add_file(clean, "operating/new.csv", life_log("fan", seed=3, date="2026-04-30"))
    fl.run(clean)
    assert latest(reported) == latest(clean)
    assert len(archived(reported)) == 2


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_a_write_that_the_system_refuses_leaves_the_previous_report(reported):
    import resource

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    before = latest(reported, None)
    run = subprocess.run([*COMMAND, "run", reported], preexec_fn=limit_files, capture_output=True, text=True)
    assert (run.returncode, "Traceback" in run.stderr) == (2, False)
    assert "previous report is unchanged" in run.stderr
    assert latest(reported, None) == before
    assert "fan" in set(fl.run(reported).parts["part"])


def test_a_full_disk_leaves_the_previous_report(reported, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = latest(reported, None)
    monkeypatch.setattr(os, "fsync", full)
    with refused("system_refused", cause=os.strerror(errno.ENOSPC)):
        fl.run(reported)
    assert archived(reported) == [before] == [latest(reported, None)]


def test_reports_are_replaced_where_folders_cannot_be_swapped(reported, monkeypatch):
    monkeypatch.setattr("fleetlife._project.latest._exchange", lambda *folders: False)
    fl.run(reported)
    assert latest(reported, None) == archived(reported)[1]
    assert sorted(path.name for path in (reported / "reports").iterdir()) == ["archive", "latest"]


def test_two_runs_cannot_interleave(tmp_path):
    project = make_project(tmp_path)
    with open_project(project, project_settings(project)):
        second = subprocess.run([*COMMAND, "run", project], capture_output=True, text=True)
    assert (second.returncode, "Another run" in second.stderr) == (2, True)
    assert not (project / "reports").exists()


def test_inputs_are_never_written_to(tmp_path):
    project = make_project(tmp_path)
    inputs = [project / "params.yaml", *(project / "data").rglob("*")]
    before = [path.stat().st_mtime_ns for path in inputs]
    fl.run(project)
    assert [path.stat().st_mtime_ns for path in inputs] == before
