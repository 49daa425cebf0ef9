"""A damaged cache is made again, damaged models are refused, and a run with nothing to do is sure of it."""

import json
import os
import pickle
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from fleetlife._base import cache
from fleetlife._base.cache import DamagedCache
from fleetlife._project.stages import fit as _stage
from tests.api.refusals import command_refused
from tests.command import fleetlife
from tests.projects import add_file, latest, life_log, make_project

DAMAGE = {
    "emptied": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "one digit changed": lambda content: content.replace(b"1", b"2", 1),
}


@pytest.fixture
def project(tmp_path):
    assert fleetlife("run", make_project(tmp_path, backtest_dates=0)).code == 0
    return tmp_path


def cached(project, pattern="**/*"):
    return [path for path in (project / "work").glob(pattern) if path.is_file() and path.name != ".lock"]


@pytest.mark.parametrize("damage", DAMAGE)
def test_every_kind_of_cached_file_is_made_again(project, damage):
    before = latest(project, None)
    kinds = [
        "ingested/*/*.arrow",
        "validated/parts/*/*.arrow",
        "fitted/**/*",
        "assessed/**/*",
        "sections/**/*",
    ]
    for pattern in [*kinds, "**/*"] if damage == "emptied" else ["**/*.arrow", "**/*"]:
        assert cached(project, pattern)
        for path in cached(project, pattern):
            path.write_bytes(DAMAGE[damage](path.read_bytes()))
        shutil.rmtree(project / "reports")
        assert fleetlife("run", project).code == 0
        assert latest(project, None) == before


@pytest.mark.parametrize(
    ("pattern", "stage"),
    [
        ("ingested/index.json", "validate"),
        ("validated/manifest.json", "fit"),
        ("validated/rejected.csv", "report"),
        ("assessed/models.json", "report"),
        ("assessed/parts/pump*.arrow", "report"),
        ("assessed/parts/pump*.views", "report"),
    ],
)
def test_a_stage_that_is_run_alone_refuses_damage(project, pattern, stage):
    cached(project, pattern)[0].write_bytes(b"")
    shutil.rmtree(project / "reports")
    command_refused([stage, project], "damaged_cache")


def test_another_version_of_a_library_refits_and_is_on_record(project, monkeypatch):
    assert json.loads(latest(project, None)["provenance.json"])["libraries"]["pandas"] == pd.__version__
    with monkeypatch.context() as patch:
        patch.setitem(cache.library_versions(), "scipy", "99")
        cache.code_fingerprint.cache_clear()
        refitted = fleetlife("run", project, "--json").json["refitted"]
    cache.code_fingerprint.cache_clear()
    assert refitted == ["pump", "valve"]


def test_an_internal_fault_has_its_own_exit_code(tmp_path, monkeypatch):
    monkeypatch.delenv("FLEETLIFE_DEBUG")
    monkeypatch.setattr(_stage, "write_models", lambda *_: 1 / 0)
    outcome = fleetlife("run", make_project(tmp_path))
    assert (outcome.code, "ZeroDivisionError" in outcome.err, "Traceback" in outcome.err) == (3, True, False)


def test_a_run_with_nothing_to_do_says_the_same_and_loads_no_pandas(tmp_path):
    first = fleetlife("run", make_project(tmp_path, assigned_life=500, extension=50), "--fail-on", "overdue")
    script = "import sys, atexit; from fleetlife._cli.app import main; "
    script += "atexit.register(lambda: print('numpy' in sys.modules)); main()"
    again = subprocess.run(
        [sys.executable, "-c", script, "run", tmp_path, "--fail-on", "overdue"],
        capture_output=True,
        text=True,
    )
    assert (again.returncode, again.stderr) == (first.code, first.err) == (1, first.err)
    assert again.stdout == first.out.replace("2 fitted anew", "0 fitted anew") + "False\n"


def test_any_change_is_noticed(project):
    def failures(*options):
        return fleetlife("run", project, "--json", *options).json["failures"]

    before, log = failures(), project / "data/operating/march.csv"
    stamp = log.stat()
    log.write_text(log.read_text().replace("running", "failed ", 1))
    os.utime(log, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert failures() == before + 1
    add_file(project, "operating/new.csv", life_log("fan", seed=3, date="2026-04-30"))
    assert failures() > failures("--as-of", "2026-04-01") == before + 1
    failures()
    (project / "reports/latest/units.csv").unlink()
    failures()
    assert (project / "reports/latest/units.csv").exists()
    (project / "params.yaml").write_text("gamma: 2")
    assert fleetlife("run", project).code == 2


def best(stored):
    return stored["parts"]["GYRO-7"]["life"]["all_causes"]["pooled"][0]


def wear(stored):
    return next(iter(stored["parts"]["PUMP-9"]["wear"].values()))["model"]


EDITS = {
    "no date": lambda stored: stored.update(as_of="soon"),
    "no version": lambda stored: stored.update(format_version=0),
    "a part is a number": lambda stored: stored["parts"].update({"GYRO-7": 5}),
    "not a number": lambda stored: best(stored).update(oldest_age=float("nan")),
    "text for a number": lambda stored: best(stored).update(oldest_age="old"),
    "a negative scale": lambda stored: best(stored)["ranking"][0]["params"].update(scale=-5),
    "a scale that fits nothing": lambda stored: [
        one["params"].update(scale=1e9) for one in best(stored)["ranking"] if "scale" in one.get("params", ())
    ],
    "no fit": lambda stored: best(stored).update(ranking=[]),
    "a negative count": lambda stored: best(stored)["evidence"]["exact"][-1].__setitem__(0, -1),
    "a negative variance": lambda stored: wear(stored)["fleet"]["rate"].update(variance=-1),
    "no rate": lambda stored: wear(stored)["fleet"]["rate"].update(mean=None),
    "an unknown finding": lambda stored: stored["parts"]["GYRO-7"].update(
        missing=[{"code": "x", "figures": {}}]
    ),
}


@pytest.fixture(scope="module")
def copy(example, tmp_path_factory):
    return shutil.copytree(example, tmp_path_factory.mktemp("models") / "copy")


@pytest.mark.parametrize("edit", EDITS)
def test_models_that_no_fit_could_have_given_are_refused(copy, tmp_path, edit):
    stored = json.loads(latest(copy)["models.json"])
    EDITS[edit](stored)
    (tmp_path / "models.json").write_text(json.dumps(stored))
    outcome = fleetlife("assess", copy, "--models", tmp_path / "models.json")
    assert (outcome.code, "models.json" in outcome.err, "damaged" in outcome.err) == (2, True, True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_is_no_damage(project, encoding):
    before, models = latest(project), project / "models.json"
    models.write_text(json.dumps(json.loads(before["models.json"]), indent=4), encoding=encoding)
    assert fleetlife("run", project, "--models", models).code == 0
    assert latest(project)["units.csv"] == before["units.csv"]


def test_damage_is_told_alike_from_a_helper_process(tmp_path):
    error = DamagedCache(tmp_path / "part.json")
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), copy.file) == (DamagedCache, str(error), str(tmp_path / "part.json"))
