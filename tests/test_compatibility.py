"""What a release promised: its interface stays, and what was stored with it opens."""

import json
import shutil

import pandas as pd
import pytest

import fleetlife as fl
from tests.interface import interface
from tests.support import ROOT

STORED = ROOT / "tests" / "stored"
PROJECTS = sorted(path.parent.name for path in STORED.glob("*/params.yaml"))


def lost(released, present, place=()):
    """Later releases may add to the interface, so only what has gone or changed counts."""
    if not isinstance(released, dict):
        return [] if present == released else [f"{'.'.join(place)}: was {released}, is {present}"]
    return [
        loss
        for key, value in released.items()
        for loss in (
            lost(value, present[key], (*place, key)) if key in present else [".".join((*place, key))]
        )
    ]


def test_every_released_name_argument_flag_setting_and_column_remains(tmp_path):
    present = interface(tmp_path)
    releases = sorted(STORED.glob("interface_*.json"))
    assert releases
    for path in releases:
        assert lost(json.loads(path.read_text(encoding="utf-8")), present) == []


@pytest.mark.parametrize("refit", [False, True], ids=["stored models", "refitted"])
@pytest.mark.parametrize("name", PROJECTS)
def test_a_stored_project_opens_whole_and_gives_its_own_tables(tmp_path, name, refit):
    project = shutil.copytree(STORED / name, tmp_path / "project")
    (issued,) = (project / "reports" / "archive").iterdir()
    latest = fl.run(project, models=None if refit else issued / "models.json").report.parent
    for table in ("units.csv", "parts.csv", "forecast.csv"):
        before, after = (pd.read_csv(folder / table) for folder in (issued, latest))
        pd.testing.assert_frame_equal(after[before.columns], before, rtol=1e-4)
    assert json.loads((latest / "provenance.json").read_text(encoding="utf-8"))["previous"] == issued.name
    assert pd.read_csv(latest / "changes.csv").empty
