import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import fleetlife as fl
from tests.command import fleetlife
from tests.projects import add_file, latest, life_log, make_project
from tests.support import ROOT


def dvc(project, *arguments):
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "DVC_NO_ANALYTICS": "1",
        "DVC_SITE_CACHE_DIR": str(project.parent / "dvc-cache"),
    }
    done = subprocess.run(
        [sys.executable, "-m", "dvc", *arguments],
        cwd=project,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_dvc_repro_equals_run_and_skips_what_has_not_changed(tmp_path):
    pytest.importorskip("dvc")
    project = tmp_path / "project"
    assert fleetlife("init", project).code == 0
    # DVC does not look inside a linked folder, and fails on a date that is not in quotes.
    (project / "data/operating").rmdir()
    (tmp_path / "share").mkdir()
    (project / "data/operating").symlink_to(tmp_path / "share")
    make_project(project, as_of="2026-03-31")
    shutil.copytree(ROOT / ".dvc", project / ".dvc", ignore=shutil.ignore_patterns("tmp", "cache"))
    shutil.copy(ROOT / ".gitignore", project)
    subprocess.run(["git", "init", "--quiet", project], check=True)
    assert "Fitted 2 parts anew" in dvc(project, "repro")
    assert re.findall("Running stage '(.*)'", dvc(project, "repro")) == ["ingest"]
    add_file(project, "operating/new.csv", life_log("fan", seed=3))
    assert "Fitted 1 part anew" in dvc(project, "repro")

    plain = make_project(tmp_path / "plain", as_of="2026-03-31")
    add_file(plain, "operating/new.csv", life_log("fan", seed=3))
    fl.run(plain)
    assert latest(project) == latest(plain)


def test_dvc_knows_every_file_of_a_report(example):
    stage = yaml.safe_load((example / "dvc.yaml").read_text())["stages"]["report"]
    listed = {Path(name).name for out in stage["outs"] + stage["metrics"] for name in out}
    assert listed == {path.name for path in (example / "reports/latest").glob("*.*")}


def test_every_date_that_is_suggested_for_the_settings_is_in_quotes():
    for path in [
        *ROOT.glob("docs/**/*.md"),
        *ROOT.glob("pipeline/**/*.yaml"),
        *ROOT.glob("pipeline/**/*.py"),
    ]:
        assert not re.search(r"\w: \d{4}-\d\d-\d\d(?![:\d ]*\w+ \w)", path.read_text(encoding="utf-8")), path


def test_the_checkout_is_the_example_project(tmp_path):
    assert fleetlife("init", tmp_path, "--example").code == 0
    made = [path for path in tmp_path.rglob("*") if path.is_file() and path.name != ".gitignore"]
    assert len(made) == 6
    for path in made:
        assert (ROOT / path.relative_to(tmp_path)).read_text() == path.read_text(), path.name
