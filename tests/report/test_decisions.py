"""The sheet to sign, the trial of other extensions, and what the archive shows."""

import re

import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
from tests.command import fleetlife
from tests.projects import add_file, life_log, make_project
from tests.support import allows


def pages(page):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True)))


def test_each_extension_has_a_sheet_that_agrees_with_the_terminal_and_the_page(open_page, example):
    said, folder = fleetlife("run", example).out, example / "reports/latest"
    assert sorted(path.stem for path in (folder / "decisions").iterdir()) == ["GYRO-7", "MOUNT-1", "PSU-28"]
    gyro = pd.read_csv(folder / "parts.csv").set_index("part").loc["GYRO-7"]
    supported, refused = int(gyro["supported_extension"]), round(gyro["refused_extension"])
    brief = f"The data support up to {supported} hours, and rule out more than {refused} hours."
    report = open_page(folder / "report.html")
    assert (brief in said, brief in report.inner_text("#summary"), pages(report) <= 8) == (True, True, True)
    report.get_by_role("link", name="Extensions").first.click()
    report.get_by_role("link", name="Sheet to sign").first.click()
    assert brief in report.inner_text("main")
    assert report.locator("h3").all_inner_texts() == [
        "Request", "Verdict", "Conditions", "Evidence", "What would change the verdict", "Open warnings",
        "Accepted warnings", "Provenance", "Signatures",
    ]  # fmt: skip
    assert (report.locator("figure").count(), pages(report) <= 2) == (1, True)


@allows("units_differ", "rows_rejected", "similar_parts")
def test_a_sheet_with_groups_and_warnings_keeps_to_two_pages_under_any_name(tmp_path, open_page):
    names = ["CON", "a/b", "Pump", "pump", "насос 1"]
    batches = (life_log(units=60, seed=n, scale=300 * 2**n).assign(batch=f"B{n}") for n in range(4))
    log = pd.concat([*batches, life_log(units=3, seed=9).assign(age=-1, batch="B0")])
    log = pd.concat([log, *(life_log(name, units=12) for name in names if name != "pump")])
    settings = {"assigned_life": 200, "extension": 50, "accept": ["rows_rejected"], "backtest_dates": 0}
    settings["parts"] = {"Pump": {}, "pump": {}}
    folder = fl.run(make_project(tmp_path, {"operating/log.csv": log}, **settings)).report.parent
    files = {path.stem.lower() for path in (folder / "decisions").iterdir()}
    assert (len(files), "насос 1" in files, "con" in files) == (5, True, False)
    (sheet,) = (folder / "decisions").glob("pump-*")
    page = open_page(sheet)
    open_ones, accepted = page.inner_text("main").split("Open warnings")[1].split("Accepted warnings")
    assert ("units_differ" in open_ones, "rows_rejected" in accepted, pages(page) <= 2) == (True, True, True)


def worn_fleet():
    rng = np.random.default_rng(4)
    log = life_log(units=60, scale=5000)
    readings = pd.concat(
        log[["part", "unit"]].assign(age=log["age"] * share) for share in np.linspace(0.2, 1, 6)
    )
    rate = pd.Series(rng.lognormal(np.log(1 / 450), 0.15, 60), log["unit"])
    value = readings["age"] * readings["unit"].map(rate) + rng.normal(0, 0.05, len(readings))
    limits = pd.DataFrame({"nominal": [0], "limit": 10})
    return {
        "operating/log.csv": log,
        "measurements/readings.csv": readings.assign(value=value),
        "limits.csv": limits,
    }


@pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")
@pytest.mark.parametrize("tables", [{"operating/log.csv": life_log(units=150, scale=5000)}, worn_fleet()])
def test_a_trial_gives_the_verdict_of_a_run_with_those_settings(tmp_path, open_page, tables):
    usual = {"assigned_life": 2500, "backtest_dates": 0}
    page = open_page(fl.run(make_project(tmp_path / "first", tables, extension=300, **usual)).report)
    page.get_by_role("link", name="Extensions").first.click()
    verdicts = set()
    for extension, gamma, confidence in [
        (100, 0.95, 0.8),
        (1100, 0.8, 0.95),
        (400, 0.99, 0.9),
        (560, 0.9, 0.95),
    ]:
        asked = {"extension": extension, "gamma": gamma, "confidence": confidence}
        (run,) = fl.run(make_project(tmp_path / "again", tables, **usual | asked)).parts.itertuples()
        page.fill(".trial input", str(extension))
        for name in ("gamma", "confidence"):
            page.select_option(f".trial [name={name}]", str(asked[name]))
        assert page.inner_text(".trial .tag") == run.verdict.replace("_", " ")
        shown = re.search(r"up to ([\d,.]*\d)", page.inner_text(".trial output"))[1].replace(",", "")
        assert float(shown) == pytest.approx(run.supported_extension, rel=0.011)
        verdicts.add(run.verdict)
    assert len(verdicts) == 3


def test_the_archive_shows_how_verdicts_moved_and_the_forecast_beside_what_happened(tmp_path, open_page):
    log = life_log(units=150)
    first = fl.run(make_project(tmp_path, {"operating/march.csv": log}, assigned_life=300, extension=100))
    forecast = pd.read_csv(first.report.with_name("forecast.csv"))["failures"]
    later = log[log["event"] == "running"].assign(date="2026-05-15", age=lambda rows: rows["age"] + 90)
    add_file(
        tmp_path, "operating/may.csv", later.assign(event=["failed"] * 9 + ["running"] * (len(later) - 9))
    )
    fl.run(tmp_path)
    (tmp_path / "params.yaml").write_text((tmp_path / "params.yaml").read_text().replace(": 100", ": 900"))
    page = open_page(fl.run(tmp_path).report)
    page.get_by_role("link", name="Reliability").click()
    moved, compared = (page.locator("#trend ~ div table").nth(at) for at in (0, 1))
    assert moved.locator("th").all_inner_texts() == ["Part", "2026-03-31", "2026-05-15"]
    assert moved.locator(".tag").all_inner_texts() == ["extend", "do not extend"]
    assert compared.locator("td").all_inner_texts() == [
        "pump",
        f"{forecast[0] + forecast[1] * 15 / 31:.1f}",
        "9",
    ]
