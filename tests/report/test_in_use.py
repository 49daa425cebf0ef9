"""The report as a planner and a signer use it: in Chromium and in Firefox, from a `file:` address."""

import re
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import fleetlife as fl
from fleetlife._base.messages import on_systems
from tests.command import fleetlife
from tests.projects import add_file, life_log, make_project
from tests.report.readers import in_chromium, in_firefox

pytestmark = pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")


@pytest.fixture(scope="module", params=[in_chromium, in_firefox], ids=["Chromium", "Firefox"])
def reader(request):
    with request.param() as started:
        yield started


@pytest.fixture
def latest(example):
    return example / "reports/latest"


@pytest.fixture
def page(reader, latest):
    return reader.open(latest / "report.html")


@pytest.fixture
def units(latest):
    return pd.read_csv(latest / "units.csv")


def serials(text):
    return set(re.findall(r"\b[A-Z]\d+-\d{3}\b", text))


def test_every_view_opens_with_its_plots(page):
    for view in page.value("[...document.querySelectorAll('nav a')].map(link => link.hash)"):
        assert len(page.view(view).text(".view.shown")) > 200, view
    assert page.view("#unit/PUMP-9/P9-001").text("#detail h2") == "Unit P9-001"
    assert len(page.texts("#detail figure > svg")) == 2


def test_after_going_back_a_form_and_its_result_agree(page):
    page.choose("#units select[name=part]", "TX-5")
    page.view("#extensions").type(".trial[data-part=GYRO-7] input", "100")
    assert page.text(".trial[data-part=GYRO-7] .tag") == "extend"
    page.follow("a.sheet")
    page.back()
    typed = page.settled().value("document.querySelector('.trial[data-part=GYRO-7] input').value")
    assert (typed, page.text(".trial[data-part=GYRO-7] .tag")) == ("100", "extend")
    assert set(page.view("#summary").texts("#units tbody td:nth-child(2)")) == {"TX-5"}


def test_a_filtered_list_prints_its_own_rows_and_says_so(page, units):
    page.choose("#units select[name=part]", "RADIO-12")
    printed = " ".join(page.printed()).partition("Due list")[2].partition("Work and spares")[0]
    assert serials(printed) == set(units["unit"][units["part"] == "RADIO-12"])
    assert "of 330 rows are printed, filtered by: RADIO-12." in printed


def test_the_work_list_prints_every_visit_with_its_names_whole(page, latest):
    work = pd.read_csv(latest / "work.csv")
    assert len(page.view("#work").texts("#visit-list tbody tr")) == work["visit"].max() > 40
    assert serials(" ".join(page.printed())) >= set(work["unit"])


def test_signatures_never_stand_alone(reader, latest):
    for sheet in (latest / "decisions").iterdir():
        pages = reader.open(sheet).printed()
        assert (
            len(pages) <= 2,
            all(word in pages[-1] for word in ("warnings", "Provenance", "Approved")),
        ) == (True, True)


def test_overdue_is_one_figure_everywhere(page, units, example):
    overdue = (units["due"] == "overdue").sum()
    assert page.texts(".card b")[0] == str(overdue)
    assert (
        f"{(units['overdue_state'] == 'in_lead_time').sum()} of them only inside the lead time"
        in page.text(".card")
    )
    assert len(page.texts("#summary svg g[stroke='#D55E00'] a")) == overdue
    page.choose("#units select[name=due]", "overdue")
    assert page.text("#units output") == f"{overdue} of 330 rows"
    assert sum(map(int, page.view("#parts").texts("#part-list td:nth-last-child(3)"))) == overdue
    assert f"Overdue: {overdue}." in fleetlife("run", example).out


@pytest.mark.parametrize("task", ["maintain", "review"])
def test_the_filter_tells_maintenance_from_review(page, units, task):
    rows = (units["action"] == "maintain") & ((units["due_basis"] == "review") == (task == "review"))
    page.choose("#units select[name=action]", task)
    assert set(page.texts("#units tbody td:first-child")) == set(units["unit"][rows]) != set()


def test_the_timeline_has_a_mark_of_its_own_for_each_unit(page, units):
    marks = page.value(
        "[...document.querySelectorAll('#summary svg a')]"
        ".map(a => [a.textContent, a.lastChild.getAttribute('d')])"
    )
    assert serials(" ".join(name for name, _ in marks)) == set(units["unit"][units["days_left"] <= 365])
    places = [place for name, place in marks if "inspect" not in name]
    assert len(set(places)) == len(places)


def test_a_host_shows_its_visits_and_the_maintenance_after_an_inspection(page, units, latest):
    unit = units.query("action == 'inspect' and next_maintenance == next_maintenance").iloc[0]
    rows = page.view(f"#host/{unit['host']}").texts("#detail tbody tr")
    assert any(
        all(word in row for word in unit[["unit", "next_inspection", "next_maintenance"]]) for row in rows
    )
    for task in pd.read_csv(latest / "work.csv").query("host == @unit.host").itertuples():
        assert any(row.startswith(task.date) and task.unit in row for row in rows)


def test_a_life_that_ends_goes_by_its_parts_verdict(page, units):
    ending = units[units["action"] == "retire_or_extend"].groupby("part").first()
    for part, task in {"PSU-28": "Extend once signed", "MOUNT-1": "Retire unless proven"}.items():
        assert page.view(f"#unit/{part}/{ending.at[part, 'unit']}").text("#detail .callout").startswith(task)
        assert "the extension that was asked for" in ending.at[part, "reason"]


def test_a_parts_view_has_its_backtest_and_its_sheet(page, latest):
    page.view(page.value("[...document.querySelectorAll('#part-list a')].find(a => a.text == 'PSU-28').hash"))
    assert "Backtest. Replayed at" in page.text(".view.shown")
    page.follow(".view.shown a[href^=decisions]")
    assert page.settled().text("h1") == "Life extension: PSU-28"
    assert "only one cohort has been seen at" in page.text()


def test_rates_have_their_unit_and_last_years_beside_them(page, latest):
    before = pd.read_csv(latest / "rates.csv").query("part == 'GYRO-7'")[-24:-12].sum()
    (row,) = (one for one in page.view("#reliability").texts("#rates tbody tr") if "GYRO-7" in one)
    assert float(re.search(r"year before: ([\d.]+)", row)[1]) == pytest.approx(
        1000 * before["failures"] / before["operating_time"], rel=0.05
    )
    assert "per 1,000 hours" in page.text("#rates thead")


@pytest.mark.parametrize("address", ["#extension", "#unit", "#parts/TX-5"])
def test_a_mistyped_address_says_so(page, address):
    assert "nothing at that address" in page.view(address).text(".view.shown")


def test_the_focus_is_never_under_a_sticky_heading(page):
    page.value("document.querySelectorAll('#units tbody a')[120].focus()")
    is_seen = """(({ x, y, width }) => document.activeElement.contains(
        document.elementFromPoint(x + width / 2, y + 2)))
        (document.activeElement.getBoundingClientRect())"""
    for _ in range(60):
        page.tab_back()
        assert page.value(is_seen)


@pytest.fixture(scope="module")
def with_groups(tmp_path_factory):
    """Pumps in two batches, many past their assigned life; and valves, whose rows alone raise warnings."""
    pumps = pd.concat(
        life_log(units=120, seed=n, scale=3000 * 2**n).assign(
            batch=f"B{n}", unit=lambda rows, n=n: rows["unit"] + f"-{n}"
        )
        for n in range(2)
    )
    valves = pd.concat(
        [
            life_log("valve", units=60),
            life_log("Valve ", units=30, seed=3).assign(part="valves"),
            life_log("valve", units=1, seed=9).assign(unit="X", age=-1),
        ]
    )
    asked = {"assigned_life": 300, "extension": 50}
    tables = {"operating/pumps.csv": pumps, "operating/valves.csv": valves}
    folder = tmp_path_factory.mktemp("groups")
    parts = {"pump": asked, "valve": asked, "gone": asked}
    return folder, tables, fl.run(make_project(folder / "first", tables, parts=parts, backtest_dates=0))


@pytest.fixture(scope="module")
def other_requests(with_groups):
    folder, tables, _ = with_groups

    def verdict(extension):
        parts = {"pump": {"assigned_life": 300, "extension": extension}}
        return (
            fl.run(make_project(folder / "again", tables, parts=parts, backtest_dates=0))
            .part("pump")
            .summary["verdict"]
        )

    return {extension: verdict(extension) for extension in (5, 3000)}


def test_any_request_can_be_tried_on_a_part_with_groups(reader, with_groups, other_requests):
    result = with_groups[2]
    assert result.units.query("part == 'pump'")["group"].nunique() == 2
    reader.open(result.report, "#extensions")
    for extension, verdict in other_requests.items():
        reader.type(".trial[data-part=pump] input", str(extension))
        assert reader.text(".trial[data-part=pump] .tag") == verdict.replace("_", " ")
    assert len(set(other_requests.values())) == 2


def test_a_warning_stands_with_the_figures_that_it_bears_on_and_no_others(reader, with_groups):
    report = with_groups[2].report
    assert "rows_rejected" in reader.open(report, "#extensions").text("#extensions")
    assert "rows_rejected" in reader.view("#reliability").text("#reliability")
    assert "rows_rejected" in reader.open(report.parent / "decisions/valve.html").text()
    assert "part_settings_unused" in reader.open(report, "#quality").text()
    of_pumps = reader.open(report.parent / "decisions/pump.html").text()
    assert re.findall("rows_rejected|similar_parts|part_settings_unused", of_pumps) == []


def test_a_sheet_never_rounds_a_figure_to_the_wrong_side_of_the_request(reader, tmp_path):
    tables, usual = (
        {"operating/log.csv": life_log(units=400, scale=50_000)},
        {"assigned_life": 5000, "backtest_dates": 0},
    )
    supported = fl.run(make_project(tmp_path, tables, **usual)).parts["supported_extension"].item()
    asked = int(supported)
    assert float(f"{supported:.3g}") != asked > 1000  # so that three digits would not do
    report = fl.run(make_project(tmp_path, tables, extension=asked, **usual)).report
    sheet = reader.open(report.parent / "decisions/pump.html")
    assert sheet.text(".callout .tag") == "extend"
    shown = re.findall(
        r"(?:data support up to|last a further|request for more than) ([\d,.]*\d)", sheet.text()
    )
    assert (len(shown), all(asked <= float(one.replace(",", "")) <= supported for one in shown)) == (3, True)
    assert f"up to {asked:,}." in reader.open(report, "#extensions").text(".trial output")


def test_the_workbook_shows_no_lower_bound_rounded_up(latest):
    book = openpyxl.load_workbook(latest / "report.xlsx")
    formats = {
        (heading.value, cell.number_format)
        for sheet in book
        for heading, cell in zip(sheet[1], sheet[2], strict=True)
        if re.search("lower$|^supported", heading.value)
    }
    assert (len(formats) > 8, {shown for _, shown in formats}) == (True, {"General"})


def test_a_warning_on_several_parameters_is_given_once(tmp_path):
    log, rng = life_log(units=40, scale=50_000).assign(event="running", age=1000), np.random.default_rng(0)
    ages = pd.concat(log[["part", "unit"]].assign(age=age) for age in range(200, 1001, 200))
    readings = pd.concat(
        ages.assign(parameter=name, value=ages["age"] / rate + rng.normal(0, 0.05, len(ages)))
        for name, rate in {"leak": 500, "noise": 400}.items()
    )
    limits = pd.DataFrame({"parameter": ["leak", "noise"], "nominal": 0, "limit": 10})
    make_project(
        tmp_path,
        {"operating/log.csv": log, "measurements/readings.csv": readings, "limits.csv": limits},
        backtest_dates=0,
    )
    said = fleetlife("run", tmp_path).err
    assert (said.count("[wear_unseen]"), "The like holds for noise." in said) == (1, True)
    assert (pd.read_csv(tmp_path / "reports/latest/findings.csv")["code"] == "wear_unseen").sum() == 2


def test_a_run_tells_only_the_notes_that_are_new(tmp_path):
    log = life_log(units=150, scale=50_000).rename(columns={"unit": "S/N", "age": "TSN"})
    first = fleetlife(
        "run", make_project(tmp_path, {"operating/2026-03.csv": log}, assigned_life=200, extension=10)
    )
    add_file(tmp_path, "operating/2026-04.csv", log[log["event"] == "running"].assign(date="30.04.2026"))
    second, third = fleetlife("run", tmp_path), fleetlife("run", tmp_path)
    assert ["read by their headers" in one.err for one in (first, second, third)] == [True, False, False]
    assert ["read day first" in one.err for one in (first, second, third)] == [False, True, False]
    assert ["as before: see Checks" in one.out for one in (first, second, third)] == [False, True, True]
    assert ("pump: extend" in third.out, "rule out" in third.out) == (True, False)


def test_a_warning_on_a_system_of_systems_bears_on_the_parts_within_them(tmp_path):
    inner, outer = {"part": "pump", "channels": 1, "needed": 1}, {"system": "Inner"}
    systems = {"Inner": {"blocks": [inner]}, "Outer": {"blocks": [outer]}}
    fleet = fl.run(make_project(tmp_path, systems=systems, backtest_dates=0))._report.fleet
    fleet = replace(fleet, own_findings=(warning := on_systems.system_has_no_hosts(system="Outer"),))
    assert (warning in fleet.bearing_on("pump"), warning in fleet.bearing_on("valve")) == (True, False)
