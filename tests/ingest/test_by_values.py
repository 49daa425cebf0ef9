"""Small sheets whose meaning lies in their values, and those that only look so."""

from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import fleetlife as fl
from tests.exports import Folder
from tests.ingest.support import bad_rows, findings
from tests.projects import life_log, make_project
from tests.support import allows, refused

F, R = "failed", "running"
FIVE = "Serial,Hours,Status / S1,110,F / S2,250,S / S3,370,F / S4,420,S / S5,580,S"


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@pytest.fixture
def read(folder):
    def read(rows, *columns, **settings):
        table = fl.read_operating(folder.add("log.csv", rows).root / "data" / "log.csv", **settings)
        return table[list(columns)].fillna(-1).to_numpy().tolist()

    return read


@pytest.mark.parametrize(
    "closing",
    ["Fleet,1730,", "All units,346,", "Max,580, / Min,110, / Std dev,177.3,", "Gesamt,1730,F", ",1730,"],
)
def test_closing_rows_that_summarise_the_others_are_not_units(read, closing):
    assert len(read(f"{FIVE} / {closing}", "age")) == 5


@pytest.mark.parametrize("last", ["S5,288,S,", "SPARE,420,S,N"])
def test_a_last_unit_that_happens_to_have_the_mean_or_greatest_age_is_kept(read, last):
    rows = f"Serial,Hours,Status,Base / S1,110,F,N / S2,250,S,N / S3,372,F,S / S4,420,S,S / {last}"
    assert len(read(rows, "age")) == 5


@pytest.mark.parametrize(
    "rows",
    [
        "Hours,Failed,Withdrawn / 10,1,0 / 20,0,1 / 30,0,0",
        "Hours,Failed,Inspected / 10,1,0 / 20,0,1 / 30,0,1",
        "Hours,Status,Failures / 10,1,3 / 20,0,0 / 30,0,2",
    ],
)
@allows("column_in_doubt")
def test_flags_and_tallies_beside_a_status_are_no_table_of_counts(read, rows):
    assert read(rows, "event", "count") == [[F, 1], [R, 1], [R, 1]]


@allows("column_in_doubt")
def test_codes_that_spell_units_of_measure_convert_nothing(folder):
    folder.add("measurements.csv", "Serial,Hours,Value,Qzx / a,1,5,MA / a,2,6,MA / b,1,5,GA / b,2,7,GA")
    assert folder.run().part().measurements["value"].tolist() == [5, 6, 5, 7]


@pytest.mark.parametrize(
    "rows",
    [
        "Seriennummer;Betriebsstunden;Zustand / 1;10,5;ausgefallen / 2;20;in Betrieb",
        "N° de série;Heures de fonctionnement;État / 1;10,5;En panne / 2;20;En service",
        "Numero de serie;Horas;Estado / 1;10,5;Averiado / 2;20;Operativo",
        "Nr seryjny;Czas pracy;Stan / 1;10,5;uszkodzony / 2;20;sprawny",
    ],
)
def test_other_languages(read, rows):
    assert read(rows, "unit", "age", "event") == [["1", 10.5, F], ["2", 20, R]]


@pytest.mark.parametrize("open_end", ["*", "-1", "NA", "Inf", ""])
def test_open_ends(read, open_end):
    rows = f"Start,End / 5,9 / 12,{open_end} / {open_end.replace('Inf', '0')},3"
    assert read(rows, "last_good_age", "age", "event") == [[0, 3, F], [5, 9, F], [-1, 12, R]]


def test_spans_of_one_unit_make_one_history(read):
    rows = "id,start,stop,status / a,10,20,0 / a,20,35,1 / b,0,8,0"
    assert read(rows, "age", "event", "entry_age") == [[20, R, 10], [35, F, 10], [8, R, 0]]


def test_a_life_table_with_withdrawals(read):
    rows = "From,To,At risk,Failed,Withdrawn / 0,10,20,2,3 / 10,20,15,4,1"
    lives = read(rows, "last_good_age", "age", "event", "count")
    assert lives == [[0, 10, F, 2], [-1, 10, R, 3], [10, 20, F, 4], [-1, 20, R, 11]]


def test_readouts_that_do_not_add_up_are_refused(read):
    with refused("too_few_at_risk", row=2, column="At risk"):
        read("Hours,At risk,Failed / 10,20,5 / 20,18,2")


def test_inspections_that_could_be_either_are_in_doubt(read):
    rows = "Hours,Inspected,Failed / 10,50,2 / 20,40,5 / 30,20,6"
    with pytest.warns(fl.FleetlifeWarning, match="inspections_in_doubt"):
        assert sum(count for (count,) in read(rows, "count")) == 110
    assert sum(count for (count,) in read(rows, "count", columns={"at_risk": "Inspected"})) == 50


def test_marks_on_ages(read, folder):
    assert read("Hours / <10 / 20 / >30 / 40+", "last_good_age", "event") == [
        [0, F],
        [-1, F],
        [-1, R],
        [-1, R],
    ]
    folder.add("log.csv", "Hours,Status / 30+,failed")
    assert bad_rows(folder.root / "data/log.csv") == [(2, "contradicts_status", "Hours")]


def test_a_spare_with_no_host_does_not_get_the_one_above(read):
    rows = "Tail,Serial,Hours,Status / A1,a,1,S / A2,b,2,S / A3,c,3,F / ,d,4,S / ,e,5,S"
    assert read(rows, "host")[-2:] == [[""], [""]]


def test_a_date_that_only_failures_have_is_not_filled_down(read):
    rows = "Serial,Date,Hours,Status / a,2025-01-01,1,F / b,,2,S / c,2025-02-01,3,F / d,,4,S"
    assert [date == -1 for (date,) in read(rows, "date")] == [False, True, False, True]


def test_a_hosts_own_snapshots_make_it_the_unit(read):
    rows = " / ".join(
        f"V{n},2025-0{month}-01,{month * (n + 7)},running" for month in (1, 2, 3) for n in (1, 2)
    )
    assert {unit for (unit,) in read(f"Vehicle,Date,km,Status / {rows}", "unit")} == {"V1", "V2"}


def test_a_batch_whose_units_fail_one_after_another_is_no_unit(read):
    rows = " / ".join(
        f"L{n},2025-0{month}-01,{month * (n + 7)},failed" for month in (1, 2, 3, 4) for n in (1, 2)
    )
    assert len({unit for (unit,) in read(f"Batch,Date,Hours,Status / {rows}", "unit")}) == 8


def test_hours_that_may_be_the_hosts_are_in_doubt(read, folder):
    rows = "Tail,Serial,Flight hours,Gyro hours,Status / A,a,9000,50,S / B,b,8000,70,F"
    with pytest.warns(fl.FleetlifeWarning, match="column_in_doubt"):
        read(rows, "age")
    doubt = {"header": "Gyro hours", "role": "age", "instead": "Flight hours"}
    assert findings(folder.root / "data/log.csv")["column_in_doubt"] == doubt
    assert read(rows, "age", columns={"age": "Flight hours"}) == [[9000], [8000]]


def test_long_serial_numbers_stored_as_decimals(tmp_path):
    serials = [Decimal("12345678901234567890"), Decimal("12345678901234567891")]
    table = {"serial": serials, "hours": [Decimal("1.125"), Decimal("20.000")], "status": ["F", "S"]}
    pq.write_table(pa.table(table), tmp_path / "log.parquet")
    log = fl.read_operating(tmp_path / "log.parquet")
    assert (log["unit"].tolist(), log["age"].tolist()) == (list(map(str, serials)), [1.125, 20])


@pytest.mark.parametrize(("units", "ages"), [(("h", "min"), [60, 1]), (("km", "miles"), [60, 96.56064])])
def test_ages_are_converted_within_a_file_and_between_files(folder, read, units, ages):
    assert read("Serial,Life,UoM,Status / a,60,{},F / b,60,{},S".format(*units), "age") == [
        [age] for age in ages
    ]
    for name, serial, unit in zip("12", "ab", units, strict=True):
        folder.add(f"operating/{name}.csv", f"Serial,Age ({unit}),Status / {serial},60,F")
    assert folder.run().log("age") == [(age,) for age in ages]
    assert folder.found("units_converted")


def test_days_become_hours_only_with_a_warning(read):
    with pytest.warns(fl.FleetlifeWarning, match="days_as_hours"):
        assert read("Serial,Age,Status / a,30 h,F / b,2 days,S", "age") == [[30], [48]]


@pytest.mark.parametrize("units", [("°C", "°F"), ("mA", "V"), ("mV", "MV"), ("drops", "ml")])
def test_readings_in_units_that_do_not_convert_are_refused(folder, units):
    folder.add("measurements.csv", "Serial,Hours,Value,UoM / a,1,5,{} / a,2,6,{}".format(*units))
    with pytest.raises(fl.FleetlifeError, match="row 3.* are in {} and here in {}".format(*units)):
        folder.run()


def test_a_limit_is_converted_to_the_unit_of_its_readings(folder):
    folder.add(
        "measurements.csv", "Serial,Hours,Parameter,Value,UoM / a,1,current,700,mA / a,2,current,720,mA"
    )
    folder.add("limits.csv", "Parameter,Limit,UoM / current,1.1,A")
    assert folder.run().part().limits["limit"].tolist() == [1100]


def book(path, sheets):
    with pd.ExcelWriter(path) as writer:
        for name, (first_age, level) in sheets.items():
            rows = {"Serial": list("aaabbb"), "Hours": [first_age + step for step in (0, 1, 2)] * 2}
            pd.DataFrame(rows | {"Value": [level + step / 10 for step in range(6)]}).to_excel(
                writer, sheet_name=name, index=False
            )
    return path


def test_sheets_of_one_shape_may_be_parameters_or_periods(tmp_path):
    at_once = fl.read_measurements(book(tmp_path / "a.xlsx", {"Leak": (1, 1), "Noise": (1, 60)}))
    assert at_once["parameter"].value_counts().to_dict() == {"Leak": 6, "Noise": 6}
    in_turn = fl.read_measurements(book(tmp_path / "b.xlsx", {"January": (1, 1), "February": (4, 3)}))
    assert in_turn["parameter"].value_counts().to_dict() == {"value": 12}
    either = book(tmp_path / "c.xlsx", {"Leak": (1, 1), "Noise": (4, 60)})
    with pytest.warns(fl.FleetlifeWarning, match="sheets_in_doubt"):
        fl.read_measurements(either)
    assert set(fl.read_measurements(either, parameter="{sheet}")["parameter"]) == {"Leak", "Noise"}


def test_files_of_one_shape_that_overwrite_each_other_are_in_doubt(folder):
    for name, level in (("leak", 1), ("noise", 60)):
        folder.add(
            f"measurements/{name}.csv",
            "Serial,Hours,Value / " + " / ".join(f"a,{n},{level + n}" for n in range(8)),
        )
    assert folder.run().found("export_rewrites_another")
    assert len(folder.run(inputs={"measurements": {"parameter": "{file}"}}).part().measurements) == 16


@pytest.mark.parametrize(
    "settled",
    [
        {"inputs": {"operating": {"columns": {"entry_age": None}}}},
        {"accept": ["column_in_doubt"]},
        {"parts": {"pump": {"accept": ["column_in_doubt"]}}},
        {"covariates": {"qzx": "linear"}},
    ],
)
# Read as the age of entry, the column does make the bounds fail.
@allows("column_in_doubt", "covariates_unused", "backtest_failed")
def test_a_part_gets_no_extension_until_its_doubt_is_settled(tmp_path, settled):
    log = life_log(units=300)
    tables = {"operating/a.csv": log.assign(qzx=log["age"] * (log.index % 7) / 10)}
    tables["operating/b.csv"] = life_log("valve", units=300, seed=2)
    asked = {"assigned_life": 100, "extension": 20}
    held = fl.run(make_project(tmp_path, tables, **asked)).parts.set_index("part")
    assert held["verdict"].to_dict() == {"pump": "not_enough_evidence", "valve": "extend"}
    assert "'qzx'" in held.loc["pump", "verdict_reason"]
    findings = fl.run(make_project(tmp_path, {}, **asked, **settled)).findings
    assert findings.query("code == 'column_in_doubt' and not accepted").empty
    if "covariates" not in settled:
        assert set(fl.run(tmp_path).parts["verdict"]) == {"extend"}


@pytest.mark.parametrize("header", ["Pump ID", "machineID", "Asset tag", "Truck", "Reg", "Rig", "Plant no"])
def test_snapshots_show_the_serial_number_under_any_header(read, header):
    rows = " / ".join(
        f"K{n},2025-0{month}-01,{month * (n + 7)},running" for n in range(4) for month in (1, 2, 3)
    )
    assert len({unit for (unit,) in read(f"{header},Date,Hours,Status / {rows}", "unit")}) == 4


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ("Hours,Condition / 10,U/S / 20,SV / 30,SV", {"header": "Condition", "role": "event"}),
        ("Hours,Status,Batch size / 10,F,2 / 20,F,3 / 20,S,600", {"header": "Batch size", "role": "count"}),
    ],
)
def test_strong_evidence_overrules_a_header(read, folder, rows, doubt):
    with pytest.warns(fl.FleetlifeWarning, match="column_in_doubt"):
        read(rows, "age")
    assert findings(folder.root / "data/log.csv")["column_in_doubt"] == doubt | {"instead": None}


def test_two_series_in_one_column_are_in_doubt(folder):
    rows = " / ".join(f"a,{step},{'LR'[step % 2]},{step / 10 + 5 * (step % 2)}" for step in range(12))
    doubt, *_ = (
        folder.add("measurements.csv", f"Serial,Hours,Side,Wear / {rows}").run().found("column_in_doubt")
    )
    assert doubt.answers[0].settings == {"columns": {"parameter": "Side"}}


def test_headings_may_be_statuses(read):
    rows = "Serial,Hours,Base / Failed,, / a,10,N / In service,, / b,20,S / c,30,S"
    assert read(rows, "event") == [[F], [R], [R]]


def test_cumulative_failures_are_refused(read):
    with refused("cumulative_failures", column="Cumulative failures"):
        read("Hours,Cumulative failures,Sample size / 10,2,50 / 20,5,50")


def test_the_order_of_ages_as_headers_settles_their_thousands(folder):
    folder.add("measurements.csv", "Pipe;500;1.000;2.000 / U1;1,5;2,5;3,5 / U2;1,2;2,2;3,2")
    assert set(folder.run().part().measurements["age"]) == {500, 1000, 2000}
    with refused("ambiguous_header_ages"):
        folder.add("measurements.csv", "Pipe;1.000;2.000 / U1;1,5;2,5 / U2;1,2;2,2").run()
