from datetime import date, datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fleetlife._base.table import written_columns
from fleetlife._report import workbook as _workbook
from fleetlife._report.formats import at_least, chance, risk
from fleetlife._report.table_files import read_csv, typed_table, write_csv
from fleetlife._results.outputs.files import OUTPUT_TABLES
from fleetlife._results.outputs.of_units import Units

AWKWARD = pd.DataFrame(
    {
        "part": ["=1+1", "'=x", "NA", "007", "a<b&_x000D_", "two\nlines"],
        "age": [1 / 3, np.inf, np.nan, 0, 6.19e21, -5],
        "date": pd.to_datetime(["2026-01-02"] + [None] * 5),
    }
)


def test_csv_guards_formulas_and_reads_back_as_it_was(tmp_path):
    write_csv(tmp_path / "a.csv", typed_table(AWKWARD))
    assert pd.read_csv(tmp_path / "a.csv")["part"][0] == "'=1+1"
    pd.testing.assert_frame_equal(read_csv(tmp_path / "a.csv"), AWKWARD.replace(np.inf, np.nan), rtol=1e-9)


def test_the_workbook_holds_real_types_and_no_formula(tmp_path):
    _workbook.write_workbook(tmp_path / "a.xlsx", {"units": typed_table(AWKWARD)}, date(2026, 1, 2))
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["units"]
    assert [cell.value for cell in sheet[2]] == ["=1+1", pytest.approx(1 / 3), datetime(2026, 1, 2)]
    assert (sheet["A2"].data_type, sheet["B3"].value) == ("s", None)
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", "A1:C7")
    read = pd.read_excel(tmp_path / "a.xlsx", engine="calamine", dtype=str, keep_default_na=False)
    assert read["part"].tolist() == AWKWARD["part"].tolist()


def test_a_table_too_long_for_one_sheet_runs_on(tmp_path, monkeypatch):
    monkeypatch.setattr(_workbook, "_ROWS_PER_SHEET", 4)
    _workbook.write_workbook(tmp_path / "a.xlsx", {"units": typed_table(AWKWARD)}, date(2026, 1, 2))
    assert {name: len(rows) for name, rows in pd.read_excel(tmp_path / "a.xlsx", None).items()} == {
        "units": 4,
        "units 2": 2,
    }


def test_the_workbook_repeats_the_csv_files_and_explains_every_column(example):
    folder = example / "reports" / "latest"
    sheets = pd.read_excel(folder / "report.xlsx", None)
    explained = sheets.pop("columns").groupby("sheet")["column"].agg(list)
    assert set(sheets) == {
        "units",
        "hosts",
        "work",
        "parts",
        "verdicts",
        "systems",
        "forecast",
        "rates",
        "findings",
        "budget",
        "host_budget",
        "orders",
        "scenarios",
        "scenario_totals",
    }
    for name, sheet in sheets.items():
        pd.testing.assert_frame_equal(sheet, read_csv(folder / f"{name}.csv"), check_dtype=False)
        assert list(sheet) == explained[name]


def test_every_table_has_the_documented_columns(example):
    assert [*written_columns(Units), "brief_reason", "superseded", "verdict"] == list(Units.blank().frame())
    for name, kind in OUTPUT_TABLES.items():
        assert list(pd.read_csv(example / f"reports/latest/{name}.csv")) == list(written_columns(kind))


def test_the_page_never_rounds_towards_comfort():
    assert [at_least(value) for value in (2239.9, 1000.0, 0.3, 0.0, np.nan)] == [
        "2,230",
        "1,000",
        "0.3",
        "0",
        "–",
    ]
    assert [chance(value) for value in (1e-9, 0.9999, 1.0)] == ["<0.1%", ">99%", "100%"]
    assert risk(3.24e-17) == "3.2e-17"
