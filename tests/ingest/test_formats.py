"""One table, saved in every way, reads as the same table."""

import gzip
import zipfile
from datetime import date, timedelta

import openpyxl
import pandas as pd
import pytest
import xlwt

import fleetlife as fl
from fleetlife._ingest.sources import sheet as _sheet
from fleetlife._ingest.sources import text as _text
from tests.ingest.support import bad_rows, findings
from tests.support import allows, refused

ROWS = [("00123", 1234.5, "failed", "2025-12-31"), ("00124", 950.0, "running", "2025-02-01")]
CLEAN = "unit,age,event,date\n00123,1234.5,failed,2025-12-31\n00124,950,running,2025-02-01\n"
UKRAINIAN = (
    "Заводський номер;Наробіток, год;Стан;Дата\n00123;1 234,5;Відмова;31.12.2025\n00124;950;працює;01.02.2025"
)
RUSSIAN = "Серийный №;Наработка (ч);Отказ;Дата\n00123;1.234,5;да;31 декабря 2025 г.\n00124;950;нет;1 фев 2025"
SAVED = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows lines": CLEAN.replace("\n", "\r\n").encode(),
    "old mac lines": CLEAN.replace("\n", "\r").encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "spaces": CLEAN.replace(",", "   ").encode(),
    "padded": CLEAN.upper().replace(",", " , ").encode(),
    "title": ("Fleet hours, all bases\nDate:,2026-01-05\n\n" + CLEAN.replace("\n0", "\n\n0")).encode(),
    "totals": (CLEAN + "Total,2184.5,,\n\nPrinted by the maintenance system\n").encode(),
    "column numbers": CLEAN.replace("date\n", "date\n1,2,3,4\n").encode(),
    "two tiers": "Зав. №;Наработка;;Статус;Дата\n;ППР;СНЭ;;\n00123;7;1 234:30;отказ;31.12.2025\n"
    "00124;8;950:00;исправен;01.02.2025".encode("cp1251"),
    "row of units": CLEAN.replace("date\n", "date\n,[h],,\n").encode(),
    "header twice": CLEAN.replace("00124", "unit,age,event,date\n00124").encode(),
    "trailing commas": CLEAN.replace("\n", ",,\n").encode(),
    "ukrainian": UKRAINIAN.encode("cp1251"),
    "russian": RUSSIAN.encode("cp1251"),
    "american": b'S/N,"TSN, h",Censored,Date\n00123,"1,234.5",0,12/31/2025\n00124,950,1,02/01/2025',
    "excel forms": b'Serial_No.|Flight Hours|Failed|Date\n="00123"|1234:30|T|46022\n\'00124|950:00|F|45689',
    "month names": b'unit,age,status,date\n00123,1234.5,F,"Dec 31, 2025"\n00124,950,S,01-Feb-25',
    "aligned": b"Serial no  Flight hours  Status      Date\n00123      1234.5        failed      2025-12-31\n"
    b"00124      950           in service  2025-02-01",
}


def read(path, **settings):
    table = fl.read_operating(path, **settings)
    return list(zip(table["unit"], table["age"], table["event"], table["date"].astype(str), strict=True))


@pytest.fixture
def file(tmp_path):
    return tmp_path / "export.csv"


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("piece", [20, 10_000])
@allows("age_since_new")
def test_text(file, form, piece, monkeypatch):
    monkeypatch.setattr(_text, "PIECE_CHARACTERS", piece)
    file.write_bytes(SAVED[form])
    assert read(file) == ROWS
    assert file.read_bytes() == SAVED[form]


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "parquet"])
def test_typed_files(tmp_path, suffix):
    table = pd.DataFrame(ROWS, columns=["unit", "age", "event", "date"]).astype({"date": "datetime64[ns]"})
    path = tmp_path / f"export.{suffix}"
    (table.to_parquet if suffix == "parquet" else table.to_excel)(path, index=False)
    assert read(path) == ROWS


def test_old_excel(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("log")
    for row, cells in enumerate([("unit", "age", "event", "date"), *ROWS]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(tmp_path / "export.xls")
    assert read(tmp_path / "export.xls") == ROWS
    # The record that gives the sheet's size, damaged to claim four thousand million rows.
    content = (tmp_path / "export.xls").read_bytes()
    at = content.index(b"\x00\x02\x0e\x00") + 8
    (tmp_path / "export.xls").write_bytes(content[:at] + b"\xff" * 4 + content[at + 4 :])
    with refused("damaged_workbook"):
        read(tmp_path / "export.xls")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def test_each_reader_takes_its_own_sheets(tmp_path):
    path = tmp_path / "fleet.xlsx"
    log = [("unit", "age", "event"), (7, timedelta(hours=1234.5), "F"), (8, 1.234, "S")]
    readings = [("unit", "date", "hours", "parameter", "value"), (7, date(2025, 1, 2), 5, "gap", 0.5)]
    workbook(path, cover=[("Monthly return",)], hours=log, readings=readings)
    table = fl.read_operating(path, decimal="comma")
    assert table[["unit", "age"]].to_numpy().tolist() == [["7", 1234.5], ["8", 1.234]]
    assert any("'cover', 'readings'" in note for note in table.attrs["notes"])
    assert fl.read_measurements(path)["value"].tolist() == [0.5]
    with refused("unknown_sheet", name="hour") as caught:
        fl.read_operating(path, sheets="hour")
    assert (caught.value.setting, caught.value.figures["suggestion"]["figures"]["nearest"]) == (
        "sheets",
        "hours",
    )


def test_sheets_as_parts_and_merged_cells(tmp_path):
    path, head = tmp_path / "fleet.xlsx", ("host", "unit", "age", "event")
    book = workbook(path, pump=[head, ("A1", 1, 5, "F"), (None, 2, 6, "S")], fan=[head, ("A2", 1, 7, "F")])
    book["pump"].merge_cells("A2:A3")
    book.save(path)
    table = fl.read_operating(path, part="{sheet}")
    assert table[["part", "host"]].to_numpy().tolist() == [["fan", "A2"], ["pump", "A1"], ["pump", "A1"]]


def test_an_error_cell_is_not_a_blank(tmp_path):
    rows = [("unit", "installed", "removed"), ("a", date(2020, 1, 1), date(2021, 1, 1))]
    rows += [("b", date(2020, 1, 1), "#N/A"), ("c", date(2020, 1, 1), "#REF!"), ("#REF!", *rows[1][1:])]
    workbook(tmp_path / "log.xlsx", cover=[("Monthly return",)], log=rows)
    assert bad_rows(tmp_path / "log.xlsx") == [(4, "not_a_date", "removed"), (5, "no_serial", "unit")]
    with pytest.raises(fl.FleetlifeError, match=r"^2 .*\n.*row 4: .*#REF!.*\n.*row 5"):
        fl.read_operating(tmp_path / "log.xlsx")


@allows("age_since_new")
def test_a_header_of_two_tiers_keeps_its_unit(tmp_path):
    rows = [("Зав. №", "Наработка, ч", None, "Отказ"), (None, "ППР", "СНЭ"), ("a", 1, 5, "да")]
    book = workbook(tmp_path / "log.xlsx", log=rows)
    for cells in ("A1:A2", "B1:C1", "D1:D2"):
        book["log"].merge_cells(cells)
    book.save(tmp_path / "log.xlsx")
    table = fl.read_operating(tmp_path / "log.xlsx")
    assert (table["age"].tolist(), table.attrs["age_unit"]) == ([5], "hours")


def test_rows_are_numbered_as_in_a_spreadsheet(tmp_path, file):
    rows = [("Title",), (), ("unit", "age", "event"), ("a", 1, "F"), (), ("b", "ten", "F"), ("c", -2, "S")]
    file.write_text("\n".join(",".join(map(str, row)) for row in rows))
    workbook(tmp_path / "export.xlsx", log=rows)
    for path in (file, tmp_path / "export.xlsx"):
        assert bad_rows(path) == [(6, "not_a_number", "age")]
        with pytest.raises(fl.FleetlifeError, match=r"row 6: .*age.*ten.*\n.*row 7: .*'age'.*negative"):
            fl.read_operating(path)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Pompe à café", "cp1252"), ("Pompe à eau", "cp1252"), ("БП-28", "cp1251")]
)
@allows("all_rows_failed")
def test_code_pages(file, name, encoding):
    file.write_bytes(f"part,age\n{name},1\n".encode(encoding))
    table = fl.read_operating(file)
    assert table["part"].tolist() == [name]
    assert findings(file)["encoding_guessed"] == {"encoding": encoding}


@pytest.mark.parametrize("piece", [8, 10_000])
@allows("all_rows_failed")
def test_quoted_line_ends(file, piece, monkeypatch):
    monkeypatch.setattr(_text, "PIECE_CHARACTERS", piece)
    file.write_text('age,remark\n1,"cracked,\nreplaced"\n2,5" pipe\n3,x\n')
    assert fl.read_operating(file)["remark"].tolist() == ["cracked,\nreplaced", '5" pipe', "x"]


@pytest.mark.parametrize(
    ("content", "code", "figures"),
    [
        (b"", "empty", {}),
        (b'age,remark\n1,"open\n2,x\n3,y\n', "open_quote_in_row", {"row": 2}),
        (b'age,remark\n1,"open\n2,"x"\n3,y\n', "open_quote_in_row", {"row": 2}),
        (b"a,100,F\nb,200,S\n", "no_header", {}),
        (b"unit,0,250,500\na,1,2,3\nb,1,2,4\n", "times_as_headers", {}),
        (b"unit,age,load,event\na,1,5,F\nunit,load,age,event\nb,5,2,S\n", "second_table", {"row": 3}),
        (b"<html><table>", "web_page", {}),
        (b"PK\x03\x04broken", "damaged_workbook", {}),
        (gzip.compress(CLEAN.encode())[:-12], "unreadable", {}),
        ("part,age\nНасос,1\n".encode() + b"\xe9,2\n", "mixed_encodings", {}),
        (b"age," + b"x," * 3000, "too_many_columns", {"limit": 2000}),
        (b"age\n" + b"1" * 2_000_000, "line_too_long", {}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(file, content, code, figures):
    file.write_bytes(content)
    with refused(code, **figures) as caught:
        fl.read_operating(file)
    assert caught.value.file.endswith(file.name)


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"unit,age\n", "no rows"), (b"unit,age,event\na,-,F\nb,5,S\n", "row 2: .olumn 'age'")],
)
def test_a_table_with_no_rows_or_a_missing_age_is_refused(file, content, message):
    file.write_bytes(content)
    with pytest.raises(fl.FleetlifeError, match=message):
        fl.read_operating(file)


def test_a_row_has_each_of_its_problems(file):
    file.write_text("unit,age,event,date\na,1,F,2025-01-01,5\nb,ten,F,soon\nc,1,S,2025-01-01\n")
    assert bad_rows(file) == [(2, "misaligned", None), (3, "not_a_date", "date"), (3, "not_a_number", "age")]


def test_a_number_that_holds_the_delimiter(file):
    file.write_text("unit,age,event\na,1,234,F\n")
    assert bad_rows(file) == [(2, "misaligned", None)]


def test_missing_file_and_folder(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(fl.FleetlifeError, match=path.name):
            fl.read_operating(path)


def test_files_that_unpack_too_far(tmp_path, file, monkeypatch):
    monkeypatch.setattr(_sheet, "_ANY_PACKING_BYTES", 10_000)
    file.write_bytes(gzip.compress(b"age\n" + b"1\n" * 500_000))
    with zipfile.ZipFile(tmp_path / "export.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 1_000_000)
    for path in (file, tmp_path / "export.xlsx"):
        with refused("unpacks_too_far", limit=200):
            fl.read_operating(path)


def test_a_stray_cell_in_the_far_corner(tmp_path):
    book = workbook(tmp_path / "export.xlsx", log=[("age",), (1,)])
    book["log"]["XFD9000"] = "x"
    book.save(tmp_path / "export.xlsx")
    with refused("too_many_cells"):
        fl.read_operating(tmp_path / "export.xlsx")


@pytest.mark.parametrize(
    "title", ["Fleet report,,\nReport date:,30.06.2026,\n,,\n", "Units:,3,\n", "As of,2026-06-30\n"]
)
def test_a_title_with_a_figure_in_it_does_not_hide_the_header(tmp_path, title):
    path = tmp_path / "log.csv"
    path.write_text(f"{title}Serial,Hours,Status\nA,100,F\nB,200,S\nC,300,F\n")
    assert fl.read_operating(path)["age"].tolist() == [100, 200, 300]
