"""What cells and headers are taken to mean, and what is asked instead of guessed."""

import numpy as np
import pytest

import fleetlife as fl
from fleetlife._ingest.sources import text as _text
from tests.ingest.support import bad_rows, findings
from tests.support import allows, refused

F, R = "failed", "running"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "cell_7.csv"


@pytest.fixture
def saved(file):
    def saving(rows):
        file.write_text(rows.replace(" / ", "\n"), encoding="utf-8")
        return file

    return saving


@pytest.fixture
def read(saved):
    return lambda rows, reader=fl.read_operating, **settings: reader(saved(rows), **settings)


@pytest.mark.parametrize(
    ("rows", "ages"),
    [
        ("unit;age / a;1,234 / b;2,5", [1.234, 2.5]),
        ("unit;age / a;1.234 / b;2.5", [1.234, 2.5]),
        ("unit;age / a;1.234 / b;1.002,5", [1234, 1002.5]),
        ("unit;age / a;1.200 / b;950", [1200, 950]),
        ("unit;age;load / a;1.234;0,5 / b;951;0,7", [1234, 951]),
        ('unit,age / a,"1,234" / b,"2,5"', [1.234, 2.5]),
        ('unit,age / a,"1,234" / b,"1,234,567"', [1234, 1234567]),
        ("unit,age / a,1.234 / b,1'000", [1.234, 1000]),
        ("TSN, h / 12,5 / 130,25", [12.5, 130.25]),
        ("Flight hours / 1 200 / 1 300", [1200, 1300]),
        ("17.5 / 20", [17.5, 20]),
        ("unit,age / a,1 / b,2 / c,4 / ,7", [1, 2, 4]),
    ],
)
@pytest.mark.parametrize("piece", [4, 10_000])
@allows("all_rows_failed")
def test_numbers(read, rows, ages, piece, monkeypatch):
    if ",7" not in rows:
        monkeypatch.setattr(_text, "PIECE_CHARACTERS", piece)
    assert read(rows)["age"].tolist() == ages


@pytest.mark.parametrize(
    ("rows", "events"),
    [
        ("age,failed / 1,1 / 2,0", [F, R]),
        ("age,censored / 1,1 / 2,0", [R, F]),
        ("age,Is_Censored / 1,TRUE / 2,FALSE", [R, F]),
        ("age,Відмова / 1,так / 2,ні", [F, R]),
        ("duration,observed / 1,1 / 2,0", [F, R]),
        ("age,type / 1,F / 2,S", [F, R]),
        ("age,status / 1,1.0 / 2,0.0", [F, R]),
        ("age,failure mode / 1,crack / 2,", [F, R]),
        ("age,condition / 1,running / 2,Running", [R, R]),
        pytest.param(
            "age,event / 1,снят / 2,Overhauled",
            ["removed", "renewed"],
            marks=allows("removals_without_failures"),
        ),
    ],
)
def test_statuses(read, rows, events):
    table = read(rows)
    assert table["event"].tolist() == events
    assert table.attrs["notes"]


@pytest.mark.parametrize(
    ("rows", "question", "answer", "column", "expected"),
    [
        (
            "unit;age / a;1.234 / b;951",
            {"code": "decimals_or_thousands", "row": 2, "column": "age"},
            {"decimal": "comma"},
            "age",
            [1234, 951],
        ),
        ("unit\tage / a\t1,234", {"code": "decimals_or_thousands"}, {"decimal": "comma"}, "age", [1.234]),
        (
            "age,status / 1,1 / 2,2",
            {"code": "unknown_status", "cells": ["1", "2"]},
            {"events": {1: R, 2: F}},
            "event",
            [R, F],
        ),
        (
            "age,status / 1,F / 2,swapped",
            {"code": "unknown_status", "row": 3, "cells": ["swapped"]},
            {"events": {"Swapped": F}},
            "event",
            [F, F],
        ),
        (
            "age,verdict / 1,Fail / 2,Pass",
            {"code": "unknown_status", "cells": ["Pass"]},
            {"events": {"pass": R}},
            "event",
            [F, R],
        ),
        (
            "Cycles since new,CSN / 1,2",
            {"code": "several_fit", "role": "age"},
            {"columns": {"age": "csn"}},
            "age",
            [2],
        ),
        (
            "age,age / 1,2",
            {"code": "several_fit", "role": "age"},
            {"columns": {"age": "age (2)"}},
            "age",
            [2],
        ),
        ("id,time / a,30 / a,10", {"code": "totals_or_gaps"}, {"ages": "between_failures"}, "age", [30, 40]),
        (
            "age,date / 1,01/02/2025",
            {"code": "date_order", "cells": ["01/02/2025"]},
            {"date_order": "month_first"},
            "date",
            ["2025-01-02"],
        ),
    ],
)
@allows("all_rows_failed")
def test_questions_and_their_answers(read, rows, question, answer, column, expected):
    with refused(**question) as caught:
        read(rows)
    assert caught.value.setting.partition(".")[0] in answer
    found = read(rows, **answer)[column]
    assert (found.astype(str) if column == "date" else found).tolist() == expected


def test_a_missing_status_is_refused_until_it_has_a_meaning(read, saved):
    rows = "age,status / 1,F / 2,"
    assert bad_rows(saved(rows)) == [(3, "no_status", "status")]
    assert read(rows, events={"": R})["event"].tolist() == [F, R]


def test_day_and_month_order_is_one_for_the_whole_column(read, monkeypatch):
    monkeypatch.setattr(_text, "PIECE_CHARACTERS", 4)
    table = read("unit,age,value,date / a,1,0,01/02/2025 1:05 PM / a,2,0,01/13/2025", fl.read_measurements)
    assert table["date"].astype(str).tolist() == ["2025-01-02 13:05:00", "2025-01-13 00:00:00"]
    with refused("date_order", cells=["13/01/2025", "01/13/2025"]):
        read("age,date / 1,13/01/2025 / 2,01/13/2025")


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Наробіток, год", "hours"),
        ("Наработка, год", None),
        ("age_km", "km"),
        ("Наработка, тыс. ч", "kilohours"),
    ],
)
@allows("all_rows_failed")
def test_age_units(read, header, unit):
    assert read(f"unit;{header} / a;1").attrs["age_unit"] == unit


def test_lower_and_upper_ends(read):
    table = read("unit,lower,upper / a,,5 / b,2,6 / c,7,7 / d,8, / e,9,inf / f,0,3")
    assert table["age"].tolist() == [5, 6, 7, 8, 9, 3]
    assert table["event"].tolist() == [F, F, F, R, R, F]
    np.testing.assert_array_equal(table["last_good_age"], [0, 2, np.nan, np.nan, np.nan, 0])


@allows("all_rows_failed")
def test_other_columns_are_kept(read):
    table = read("unit;age;load;lot;cohort / NA;1;0,5;007;2019")
    assert table.loc[0, ["unit", "load", "lot", "cohort", "cohort_"]].tolist() == ["NA", 0.5, "007", "", 2019]


def test_wide_readings(read):
    table = read("unit,hours,gap,leak / a,0,1, / a,5,2,7", fl.read_measurements)
    assert table[["parameter", "age", "value"]].to_numpy().tolist() == [
        ["gap", 0, 1],
        ["gap", 5, 2],
        ["leak", 5, 7],
    ]


def test_a_single_series_is_named_after_its_file_and_header(read):
    table = read("cycle,capacity / 1,1.9 / 2,1.8", fl.read_measurements)
    assert set(zip(table["unit"], table["parameter"], strict=True)) == {("cell_7", "capacity")}


def test_unit_may_be_the_unit_of_measure(read):
    table = read("serial,age,parameter,value,unit / a,1,ripple,3,mV / b,1,ripple,4,mV", fl.read_measurements)
    assert table["unit"].tolist() == ["a", "b"]


def test_dated_readings_alone_are_aged_in_days(read):
    table = read("unit,date,value / a,2025-01-01,1 / a,2025-01-11,2", fl.read_measurements)
    assert (table["age"].tolist(), table.attrs["age_unit"]) == ([0, 10], "days")


@pytest.mark.parametrize(
    ("rows", "ages"),
    [
        ("part,hours / A,100 / A,200 / A Total,300 / B,50 / B Total,50 / Grand Total,350", [50, 100, 200]),
        ("part;sn;hours / A;1;1,5 / A;2;2 / A Итог;;3,5 / Итого по парку;;3,5 / Общий итог;;3,5", [1.5, 2]),
        ("sn,hours / a,100 / b,200 / c,600 / Total,900 / Average,300", [100, 200, 600]),
        ("sn,hours,mode / a,100,x / b,200, / Total hours,300, / Total units,2,", [100, 200]),
        ("part,sn,hours,mode / Pump,1,9, / Total air probe,2,9, / Total air probe,3,20,leak", [9, 9, 20]),
        ("part,sn,hours,mode / Total air probe,1,5, / Fuel total,2,7,", [5, 7]),
        ("sn,hours / a,1 / b,2 / Total,3 / c,5 / d,7 / Total,12", [1, 2, 5, 7]),
        ("part,sn,hours / Sum,a,1 / Sum,b,2", [1, 2]),
        ("sn,hours,event / a,1,F / Total,1, / Printed:,2026-01-05, / Chief engineer,_____,A. Smith", [1]),
        ("id,hours,failed / 1,2,1 / 2,3,0", [2, 3]),
    ],
)
@allows("all_rows_failed")
def test_totals_are_skipped_and_names_like_them_are_not(read, rows, ages):
    assert sorted(read(rows)["age"]) == ages


@pytest.mark.parametrize(
    "month", ["2025-12", "2025/12", "Dec 2025", "12.2025", "12/2025", "Dec-25", "гру.25", "декабрь 2025 г."]
)
@pytest.mark.parametrize("header", ["date", "Month"])
@allows("all_rows_failed")
def test_a_month_alone_is_its_first_day(read, file, header, month):
    table = read(f"unit;age;{header} / a;1;{month}")
    assert table["date"].astype(str).tolist() == ["2025-12-01"]
    assert findings(file)["months_as_first_day"] == {"header": header}


@pytest.mark.parametrize("cell", ["2025.1", "13.2025", "Dec 25", "25-Dec", "202", "0025-12-31"])
def test_scraps_of_dates_are_refused(saved, cell):
    assert bad_rows(saved(f"unit;age;date / a;1;{cell}")) == [(2, "not_a_date", "date")]


@pytest.mark.parametrize("blank", [" .  .", "00.00.0000", "9999-12-31", "01.01.0001 0:00:00", "1900-01-01"])
@allows("removal_dates_as_failures")
def test_a_placeholder_is_no_removal_date(read, blank):
    table = read(f"unit;installed;removed / a;2025-01-01;2025-01-11 / b;2025-01-01;{blank}")
    assert table[["age", "event"]].to_numpy().tolist() == [[10, F], [10, R]]


@pytest.mark.parametrize(
    ("header", "one"),
    [
        ("Censored (1=failed)", F),
        ("Status (0=failed, 1=OK)", R),
        ("Failed (0 = running)", F),
        ("Стан (1 - відмова, 0 - працює)", F),
        ("Censored (1=yes)", R),
        ("Status (1=bad, 0=good)", F),
        ("Not failed", R),
        ("Still in service", R),
        ("В эксплуатации", R),
        ("Failure free", R),
        ("Not serviceable", F),
        ("Unserviceable", F),
    ],
)
def test_the_header_says_what_one_means(read, file, header, one):
    table = read(f"age;{header} / 1;1 / 2;0", columns={"event": header})
    assert table["event"].tolist() == [one, R if one == F else F]
    assert "flag_meaning_unknown" not in findings(file, columns={"event": header})


@pytest.mark.parametrize("header", ["x7", "Failed in service"])
def test_a_flag_of_unknown_sense_is_a_failure_with_a_warning(read, file, header):
    with pytest.warns(fl.FleetlifeWarning, match=r"\[flag_meaning_unknown\]"):
        table = read(f"age,{header} / 1,1 / 2,0", columns={"event": header})
    assert table["event"].tolist() == [F, R]
    assert findings(file, columns={"event": header})["flag_meaning_unknown"] == {"header": header}
    assert f"'{header}'" in table.attrs["notes"][0]


def test_failures_are_not_lost_among_removals(read, file):
    rows = "age,status,why / 1,removed,failure / 2,removed,scheduled / 3,installed,"
    with refused("failures_among_removals", other="why"):
        read(rows)
    table = read(rows, columns={"event": "why"}, events={"scheduled": "removed", "": R})
    assert table["event"].tolist() == [F, "removed", R]
    with pytest.warns(fl.FleetlifeWarning, match=r"\[removals_without_failures\]"):
        table = read(rows.replace("failure", "leak"))
    assert findings(file)["removals_without_failures"] == {"header": "status"}
    assert "`event`" in table.attrs["notes"][-1]


@allows("all_rows_failed")
def test_row_numbers_and_times_of_day_measure_nothing(read):
    assert read("N;Наработка / 1;10 / 2;20 / 3;30")["count"].tolist() == [1, 1, 1]
    assert read("N;Наработка / 4;10 / 2;20 / 3;30")["count"].tolist() == [4, 2, 3]
    rows = "№ п/п;sn;date;time;gap / 1;a;2025-01-01;10:30;5 / 2;a;2025-01-03;9:15;6 / 3;b;2025-01-01;9:00;7"
    table = read(rows, fl.read_measurements)
    assert table["value"].tolist() == [5, 6, 7]
    assert table["age"].tolist() == pytest.approx([0, 2 - 1.25 / 24, 0])


@allows("all_rows_failed", "age_since_new")
def test_hours_since_overhaul_are_not_the_age(read):
    assert read("Hours (since overhaul),Time / 1,10")["age"].tolist() == [10]


@pytest.mark.parametrize(("serial", "cause"), [("1,23457E+11", "rounded_serial"), ("UNKNOWN", "no_serial")])
def test_a_serial_that_several_units_would_share(saved, serial, cause):
    assert bad_rows(saved(f"sn;age;event / 12E3;1;F / {serial};2;F")) == [(3, cause, "sn")]
