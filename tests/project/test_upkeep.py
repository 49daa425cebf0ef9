"""Folders, files and terminals that are not as a run left them."""

import errno
import os
import shutil
import stat
import subprocess
from pathlib import PureWindowsPath

import pytest

from fleetlife._ingest.sources.paths import shown_name
from fleetlife._project import archive as _archive
from fleetlife._project import latest as _latest
from tests.api.refusals import command_refused
from tests.command import fleetlife
from tests.projects import COMMAND, life_log, make_project


def fleet(folder, seed=0, **settings):
    return make_project(folder, {"operating/log.csv": life_log("PSU", seed=seed)}, **settings)


def test_a_previous_report_that_was_cut_short_is_not_compared(tmp_path):
    fleetlife("run", fleet(tmp_path))
    (units,) = tmp_path.glob("reports/archive/*/units.csv")
    units.write_text("".join(units.read_text().splitlines(keepends=True)[:3]))
    assert "[previous_report_damaged]" in fleetlife("run", fleet(tmp_path, 1)).err


def test_the_users_own_folders_take_no_number(tmp_path):
    (fleet(tmp_path) / "reports/archive/2025_old notes").mkdir(parents=True)
    assert f"archive{os.sep}0001_" in fleetlife("run", tmp_path).out


def test_a_full_disk_is_not_blamed_on_excel(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(_latest, "_fill", full)
    told = command_refused(["run", fleet(tmp_path)], "latest_not_replaced", disk_full=True)
    assert "Excel" not in told.err


def test_a_read_only_leftover_is_cleared(tmp_path, monkeypatch):
    (inner := tmp_path / ".draft/decisions").mkdir(parents=True)
    remove = shutil.rmtree

    def bound_by_permissions(folder, **options):
        if all(path.stat().st_mode & stat.S_IWUSR for path in (inner, inner.parent)):
            remove(folder, **options)

    monkeypatch.setattr(shutil, "rmtree", bound_by_permissions)
    for path in (inner, inner.parent):
        path.chmod(0o555)
    _archive.clear(inner.parent)
    assert not inner.parent.exists()


def test_files_of_one_name_on_two_drives_stay_apart():
    names = {shown_name(PureWindowsPath(f"{drive}:/log.csv"), PureWindowsPath("C:/fleet")) for drive in "DE"}
    assert names == {"D:/log.csv", "E:/log.csv"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"as_of: 2026-06-30", "the date 2026-06-30 is not in quotes"),
        ("title: Звіт про стан парку літаків".encode("cp1251"), "not saved as UTF-8"),
        (b'as_of: "2026-06-30"', None),
    ],
)
def test_check_warns_of_settings_that_dvc_cannot_read(tmp_path, text, cause):
    (fleet(tmp_path) / "params.yaml").write_bytes(text)
    (tmp_path / "dvc.yaml").touch()
    told = fleetlife("check", tmp_path)
    assert told.code == 0
    assert cause in told.out if cause else "dvc" not in told.out


def test_a_stage_sees_a_new_date(tmp_path):
    fleetlife("run", fleet(tmp_path, as_of="2030-01-01"))
    fleet(tmp_path, as_of="2030-06-01")
    told = fleetlife("assess", tmp_path)
    assert (told.code, "fleetlife validate" in told.err) == (2, True)


@pytest.mark.parametrize("command", [("life", "log.csv"), ("wear", "--help"), ("check", "log.csv")])
def test_output_survives_a_file_in_any_encoding(tmp_path, command):
    life_log("Блок").to_csv(tmp_path / "log.csv", index=False)
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert (
        subprocess.run([*COMMAND, *command], cwd=tmp_path, env=environment, capture_output=True).returncode
        == 0
    )


def test_a_name_cannot_reverse_the_page(tmp_path):
    log = life_log("PSU\u202e")
    fleetlife("run", make_project(tmp_path, {"operating/log.csv": log.assign(unit=log["unit"] + "\u202e")}))
    page = (tmp_path / "reports/latest/report.html").read_text(encoding="utf-8")
    assert "PSU\ufffd" in page
    assert not any(form in page for form in ("\u202e", "\\u202e", "%E2%80%AE"))


def test_life_takes_debug_and_a_weibayes_shape(tmp_path):
    (tmp_path / "log.csv").write_text("age,event,count\n1000,running,10")
    told = fleetlife("life", tmp_path / "log.csv", "--debug", "--weibayes-shape", 2, "--json").json
    # Ten units of 1,000 with no failure show, with 90% confidence, a scale of 1000 (10 / ln 10)^(1/2).
    expected = 1000 * (10 / 2.302585) ** 0.5 * 0.105361**0.5
    assert told["residual_life"][0]["gamma_residual_life_lower"] == pytest.approx(expected, rel=1e-3)
