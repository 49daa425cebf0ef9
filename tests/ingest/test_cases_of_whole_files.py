"""Synthetic files that are easily read into a wrong report."""

import re
import shutil
from datetime import timedelta
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

import fleetlife as fl
from tests.command import fleetlife
from tests.exports import Folder
from tests.ingest.support import bad_rows
from tests.support import refused

CASES = Path(__file__).parent / "cases"


def life(file, *options):
    return fleetlife("life", CASES / file, "--distribution", "weibull", "--json", *options).json


def codes(fit):
    return {finding["code"] for finding in fit["findings"]}


def run(case, tmp_path, *options):
    shutil.copytree(CASES / case, tmp_path, dirs_exist_ok=True)
    return fleetlife("run", tmp_path, *options)


def table(tmp_path, name):
    return pd.read_csv(tmp_path / "reports/latest" / f"{name}.csv")


@pytest.mark.parametrize(
    ("header", "cell", "event", "in_doubt"),
    [
        ("failed", "f", "running", False),
        ("is_failed", "f", "running", False),
        ("failed", "F", "running", True),
        ("censored", "f", "failed", False),
        ("status", "f", "failed", False),
    ],
)
def test_f_answers_a_header_that_asks_yes_or_no(tmp_path, header, cell, event, in_doubt):
    folder = Folder(tmp_path).add("operating.csv", f"unit,age,{header} / A,10,{cell} / B,20,{cell}").run()
    assert folder.log("event") == [(event,)] * 2
    assert bool(folder.found("false_or_failed")) == in_doubt


def test_a_duration_is_in_the_unit_of_its_header():
    fit = life("duration-read-as-hours/log.parquet")
    assert fit["age_unit"] == "days"
    assert 350 < fit["params"]["scale"] < 450


@pytest.mark.parametrize(("settings", "ages"), [({}, [48, 72]), ({"age_unit": "days"}, [2, 3])])
def test_a_duration_under_a_bare_header_follows_the_settings(tmp_path, settings, ages):
    (tmp_path / "data").mkdir()
    log = {"unit": ["A", "B"], "age": [timedelta(2), timedelta(3)], "event": ["failed", "running"]}
    pq.write_table(pa.table(log), tmp_path / "data/operating.parquet")
    folder = Folder(tmp_path).run(**settings)
    assert [age for (age,) in folder.log("age")] == ages
    assert folder.manifest.age_unit == settings.get("age_unit", "hours")


def test_formulas_that_store_only_a_placeholder_are_refused():
    file = CASES / "formula-with-placeholder-zero/log.xlsx"
    assert fleetlife("life", file).code == 2
    assert {code for _, code, _ in bad_rows(file)} == {"never_calculated"}


def test_formulas_with_results_are_read(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "log.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["unit", "age", "failed"])
        for row, age in enumerate([10, 20, 30], 1):
            sheet.write_row(row, 0, [f"U{row}", age])
            sheet.write_formula(row, 2, f"=IF(B{row + 1}>15,1,0)", value=int(age > 15))
    assert fl.read_operating(tmp_path / "log.xlsx")["event"].tolist() == ["running", "failed", "failed"]


def test_the_newest_rows_are_not_set_aside_for_being_unreadable(tmp_path):
    told = run("newest-bad-rows-pass-as-later", tmp_path)
    assert told.code == 2
    assert "8 of 68 operating rows are rejected" in told.err


def test_bad_rows_follow_the_date_that_the_user_gives(tmp_path):
    rows = "unit,age,event,date / A,10,running,2025-01-01 / B,1O,failed,2025-03-01"
    folder = Folder(tmp_path).add("operating.csv", rows)
    for as_of, rejected in (("2025-02-01", 0), ("2025-04-01", 1), ("2025-02-01", 0), (None, 1)):
        counts = folder.run(as_of=as_of, max_rejected_share=1).manifest.counts["operating"]
        assert (counts.rejected, counts.later) == (rejected, 1 - rejected)


def test_an_old_removal_does_not_date_the_age_of_a_running_unit(tmp_path):
    assert "Overdue: 0." in run("old-removal-date-ages-running-unit", tmp_path).out


@pytest.mark.parametrize("header", ["Time to failure", "Failure time", "Cycles to failure"])
def test_one_column_under_a_header_of_several_words(tmp_path, header):
    ages = (CASES / "one-column-long-header/times.csv").read_text().splitlines()[1:]
    (tmp_path / "times.csv").write_text("\n".join([header, *ages]))
    assert [*life(tmp_path / "times.csv")["params"].values()] == pytest.approx([2.068, 775.8], rel=1e-3)


def test_the_folders_of_a_partitioned_table_are_columns(tmp_path):
    shutil.copytree(CASES / "partitioned-parquet-pools-parts/log", tmp_path / "data/operating")
    (tmp_path / "data/operating/_SUCCESS").touch()
    folder = Folder(tmp_path).run()
    assert [len(folder.log("age", part=part)) for part in ("FAN", "PUMP")] == [20, 20]


def test_a_project_is_started_from_a_partitioned_table(tmp_path):
    assert fleetlife("init", tmp_path, "--from", CASES / "partitioned-parquet-pools-parts/log").code == 0
    assert "2 parts" in fleetlife("run", tmp_path).out


TURBINES = "--column", "unit=Turbine no", "--column", "installed=Grid connection", "--as-of", "2022-01-31"


@pytest.mark.parametrize("named", [False, True])
def test_a_sheet_without_removal_dates_holds_running_units(named):
    sheets = list(pd.read_excel(CASES / "running-sheet-dropped/register.xlsx", None, engine="calamine"))
    options = "--column", "removal_date=Taken down", *(("--set", f"sheets={sheets}") if named else ())
    fit = life("running-sheet-dropped/register.xlsx", *TURBINES, *options)
    assert (fit["failures"], fit["units"]) == (40, 120)
    assert [*fit["params"].values()] == pytest.approx([2.620, 11_304], rel=1e-3)


def test_a_like_sheet_that_is_left_out_is_a_warning(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "log.xlsx") as book:
        for name, age in (("North", "Worked"), ("South", "hours")):
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(
                [["serial", age, "status"], *([f"{name}{n}", n, "failed"] for n in (5, 6, 8))]
            ):
                sheet.write_row(row, 0, cells)
    told = fleetlife("life", tmp_path / "log.xlsx", "--column", "age=Worked")
    assert re.search(r"Warning: .*'South' \(3 .*\[sheet_left_out\]", told.err, re.DOTALL)


def test_time_since_new_beside_time_since_overhaul_in_russian():
    assert "age_since_new" in codes(life("russian-time-since-new/status.csv"))


def test_the_sentence_on_ageing_agrees_with_its_bounds():
    told = fleetlife("life", CASES / "russian-time-since-new/status.csv", "--column", "age=ППР")
    said = " ".join(told.out.split())
    assert "probably rises with age" in said
    assert "shape is between 1.04 and 3.85" in said


def test_shipments_need_months_of_return():
    file = CASES / "shipments-without-month-columns/monthly.csv"
    told = fleetlife("life", file, "--column", "installed=month", "--column", "shipped=added")
    assert told.code == 2
    with refused("no_return_months"):
        fl.read_operating(file, {"installed": "month", "shipped": "added"})


def test_a_ukrainian_status_list(tmp_path):
    (tmp_path / "params.yaml").write_text("usage_per_day: 2\ninputs: {operating: {files: [log.csv]}}")
    assert "12 units in service, 8 failures" in run("ukrainian-status-list", tmp_path).out
    units = table(tmp_path, "units")
    assert (units["service_state"] == "on_shelf").sum() == 4
    assert set(units["cohort"]) == {"line", "monitored"}


def test_a_point_that_may_part_thousands_is_a_doubt(tmp_path):
    folder = Folder(tmp_path).add("operating.csv", "age,failed / 950,1 / 1.573,1 / 820,0 / 2.114,0")
    assert folder.run().found("decimals_or_thousands")[0].is_doubt
    assert not folder.run(inputs={"operating": {"decimal": "comma"}}).found("decimals_or_thousands")
    assert [age for (age,) in folder.log("age")].count(1573) == 1
    assert (
        not folder.add("operating.csv", "age,failed / 950,1 / 157.325,1").run().found("decimals_or_thousands")
    )


def test_a_column_of_bytes_does_no_harm(tmp_path):
    log = {"unit": [b"A", b"B"], "age": [1, 2], "event": ["failed"] * 2, "checksum": [b"\xff\xfe", None]}
    pq.write_table(pa.table(log), tmp_path / "log.parquet")
    assert fl.read_operating(tmp_path / "log.parquet")["unit"].tolist() == ["A", "B"]


@pytest.mark.parametrize("shown", [18, 45, "[$-409]h:mm", 'h"h"mm', r"[$-F400]h:mm:ss\ AM/PM"])
def test_a_time_above_a_day_is_hours_in_any_format(tmp_path, shown):
    with xlsxwriter.Workbook(tmp_path / "log.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["unit", "hours", "failed"])
        for row, hours in enumerate([12.5, 25, 1250.5], 1):
            sheet.write_row(row, 0, [f"U{row}", None, 1])
            sheet.write_number(row, 1, hours / 24, book.add_format({"num_format": shown}))
    assert fl.read_operating(tmp_path / "log.xlsx")["age"].tolist() == [12.5, 25, 1250.5]


def test_a_row_of_units_may_also_say_what_kind_the_other_cells_are(tmp_path):
    folder = Folder(tmp_path).add("operating.csv", "unit,age,status / no.,cycles,text / A,5,failed").run()
    assert (folder.log("age"), folder.manifest.age_unit) == ([(5,)], "cycles")


def test_a_unit_may_be_typed_beside_a_meter_reading(tmp_path):
    folder = Folder(tmp_path).add("assets.csv", "Bus,In service / B1,2024-01-01")
    folder.add("work_orders.csv", "Bus,Part,Date,Work type / B1,Pump,2024-03-01,failed")
    folder.add(
        "meters.csv",
        "Bus,Date,Odometer / B1,2024-02-01,1 000 km / B1,2024-03-01,1250 mi / B1,2024-04-01,3000 km",
    )
    assert max(folder.run().log("age", part="Pump")) == (pytest.approx(1250 * 1.609344),)
    assert folder.manifest.parts[0].age_unit == "km"
