"""Whose each reading is: by its file's path, and by its host and position."""

import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
from fleetlife._ingest.sources.paths import files_with_fields
from tests.support import refused
from tests.validate.readings.logs import case, daily_log, figures, project, run, table, units_of, warnings_of

REGISTER = "Station,Block,Slot,installed / S1,PA,A,2024-01-01 / S1,PA,B,2024-01-01 / S2,PA,A,2024-01-01"
RECORDS = {"assets": {"files": ["data/stations.csv"]}, "work_orders": {"files": ["data/swaps.csv"]}}
BY_PATH = {"measurements": {"files": ["data/logs/{host}.csv"]}}


def slot_logs(swapped_after=200, days=300, counter=0):
    """S1/A gets a new unit once the reading of that day is taken. Wear is exact."""
    logs = {}
    for host, slots in (("S1", "AB"), ("S2", "A")):
        day = np.arange(days).repeat(len(slots))
        rows = pd.DataFrame({"Date": pd.Timestamp("2024-01-01") + pd.to_timedelta(day, "D"), "Time": "09:30"})
        rows = rows.assign(Slot=[*slots] * days, Hours=counter + 10.0 * day)
        new = (host == "S1") & (rows["Slot"] == "A") & (day > swapped_after)
        logs[f"logs/{host}.csv"] = rows.assign(Pout=(100 - 0.04 * np.where(new, day - 200, day)).round(2))
    return logs


SWAP = "Date,Station,Slot,Action / 2024-07-19,S1,A,replaced"  # day 200


@pytest.mark.parametrize(
    ("pattern", "path", "fields"),
    [
        ("{unit}_{month}.csv", "RS_01_2025-01.csv", {"unit": "RS_01", "month": "2025-01"}),
        ("{unit}_*.csv", "RS-01_2025_01.csv", {"unit": "RS-01"}),
        ("{host}/{host}-{position}.csv", "A-1/A-1-left.csv", {"host": "A-1", "position": "left"}),
        ("logs/{host}", "logs/S1/2025/may.csv", {"host": "S1"}),
        ("**/{part}.csv", "a/b/pump.csv", {"part": "pump"}),
        ("odd{name}.csv", "odd{name}.csv", {}),
    ],
)
def test_a_pattern_gives_its_names_from_a_path(tmp_path, pattern, path, fields):
    (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / path).touch()
    assert files_with_fields(tmp_path, [pattern]) == {path: (tmp_path / path, fields)}


@pytest.mark.parametrize("swapped_after", [199, 200], ids=["swapped before the test", "after it"])
def test_a_reading_on_the_day_of_a_swap_goes_to_the_unit_it_is_like(tmp_path, swapped_after):
    tables = slot_logs(swapped_after) | {"stations.csv": REGISTER, "swaps.csv": SWAP}
    result = run(project(tmp_path, tables, RECORDS | BY_PATH))
    units = units_of(result)
    assert units["age"].tolist() == pytest.approx([990, 2990, 2990], abs=10)
    assert units["wear_maintenance_in"].tolist() == pytest.approx([3010, 1010, 1010], abs=10)
    assert units["flags"].fillna("").eq("").all()
    assert not warnings_of(result)


def test_serial_numbers_come_from_the_work_orders_and_ages_go_with_them(tmp_path):
    orders = (
        "Date,Serial,Part,Station,Slot,Action / 2024-01-01,N1,PA,S1,A,fitted / 2024-01-01,N2,PA,S1,B,fitted"
        " / 2024-01-01,N3,PA,S2,A,fitted / 2024-07-19,N1,PA,S1,A,removed / 2024-07-19,N4,PA,S1,A,fitted"
    )
    inputs = BY_PATH | {"work_orders": RECORDS["work_orders"]}
    units = units_of(run(project(tmp_path, slot_logs(counter=5000) | {"swaps.csv": orders}, inputs)))
    assert units["age"].to_dict() == pytest.approx({"N2": 2990, "N3": 2990, "N4": 990}, abs=10)


def test_a_counter_that_rolls_over_goes_on_counting(tmp_path):
    logs = {name: rows.assign(Hours=rows["Hours"] % 10_000) for name, rows in slot_logs(counter=9000).items()}
    register = REGISTER.replace("2024-01-01", "2024-01-01 09:30")
    result = run(project(tmp_path, logs | {"stations.csv": register, "swaps.csv": SWAP}, RECORDS | BY_PATH))
    assert units_of(result)["age"].tolist() == pytest.approx([990, 2990, 2990], abs=10)


@pytest.mark.parametrize(
    "records", [{}, {"work_orders": RECORDS["work_orders"]}], ids=["no records", "swaps"]
)
def test_without_a_register_a_first_unit_is_as_old_as_its_hosts_counter(tmp_path, records):
    tables = slot_logs(200 if records else 999, counter=700) | ({"swaps.csv": SWAP} if records else {})
    result = run(project(tmp_path, tables, records | BY_PATH))
    ages = {"S1/A": 990 if records else 3690, "S1/B": 3690, "S2/A": 3690}
    assert units_of(result)["age"].to_dict() == pytest.approx(ages, abs=10)
    assert figures(result, "first_units_as_old_as_hosts" if records else "readings_by_position")


@pytest.mark.parametrize("parts", ["PA", "RX"], ids=["one part", "two parts"])
def test_a_position_that_no_record_has_is_refused_by_name(tmp_path, parts):
    logs = slot_logs()
    logs["logs/S2.csv"].loc[7, "Slot"] = "Z"
    register = REGISTER.replace("S1,PA,B", f"S1,{parts},B")
    with refused("place_not_in_records", row=9, host="S2", position="Z") as caught:
        run(project(tmp_path, logs | {"stations.csv": register, "swaps.csv": SWAP}, RECORDS | BY_PATH))
    assert caught.value.file.endswith("S2.csv")


def test_readings_from_an_empty_position_are_set_aside_with_a_warning(tmp_path):
    orders = "Date,Station,Slot,Action / 2024-07-19,S1,A,removed / 2024-07-30,S1,A,fitted"
    result = run(
        project(tmp_path, slot_logs() | {"stations.csv": REGISTER, "swaps.csv": orders}, RECORDS | BY_PATH)
    )
    assert figures(result, "readings_without_unit") == [{"readings": 10, "places": ["S1/A"]}]
    assert len(table(result, "set_aside").query("table == 'measurements'")) == 10


@pytest.mark.parametrize("stray", ["RS-03.csv", "old/RS-01_2024-12.csv"])
def test_a_log_whose_path_does_not_fit_is_refused_by_name(tmp_path, stray):
    inputs = {"measurements": {"files": ["data/measurements/{unit}_{month}.csv"]}}
    folder = case("station-in-file-name", tmp_path, inputs=inputs)
    logs = folder / "data/measurements"
    (logs / "notes.csv").write_text("who,what\n")
    assert figures(run(folder), "files_not_read")
    (logs / stray).parent.mkdir(exist_ok=True)
    (logs / stray).write_text((logs / "RS-01_2025-01.csv").read_text())
    with pytest.raises(fl.FleetlifeError, match=f"{stray}: its path does not fit"):
        run(folder)


def test_a_misspelt_role_in_a_pattern_is_refused(tmp_path):
    inputs = {"measurements": {"files": ["data/measurements/{uint}_{month}.csv"]}}
    with refused("nearest_name"):
        run(case("station-in-file-name", tmp_path, inputs=inputs))


def test_any_section_takes_roles_from_its_paths(tmp_path):
    tables = {
        "pump/2026-01-31.csv": "unit,hours,status / P1,100,running / P2,900,failed",
        "fan/2026-02-28.csv": "unit,hours,status / F1,50,running",
    }
    result = run(
        project(tmp_path, tables, {"operating": {"files": ["data/{part}/{date}.csv"]}, "limits": {}})
    )
    units = units_of(result)
    assert units["part"].to_dict() == {"F1": "fan", "P1": "pump"}
    assert units["date"].astype(str).tolist() == ["2026-02-28", "2026-01-31"]


@pytest.mark.parametrize(
    "columns",
    [
        lambda stamp: {"Date": stamp.dt.strftime("%d.%m.%Y"), "Time": stamp.dt.strftime("%H.%M.%S")},
        lambda stamp: {"Date": stamp.dt.date, "Local time": stamp.dt.strftime("%I:%M %p")},
        lambda stamp: {"time": stamp.astype("int64") // 10**9},
        lambda stamp: {"timestamp": stamp.astype("int64") // 10**6},
    ],
    ids=["dotted", "am and pm", "unix seconds", "unix milliseconds"],
)
@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_a_stamp_may_be_two_columns_or_unix_time(tmp_path, columns, suffix):
    stamp = pd.Series(pd.date_range("2025-03-13 06:30", periods=12, freq="7h"))
    written = pd.DataFrame({"unit": "A", **columns(stamp), "Gain": np.linspace(50, 49, 12)})
    getattr(written, f"to_{suffix}")(tmp_path / f"log.{suffix}", index=False)
    read = fl.read_measurements(tmp_path / f"log.{suffix}")
    assert read["date"].tolist() == stamp.tolist()
    assert set(read["parameter"]) == {"Gain"}


def test_a_time_in_bare_figures_is_read_where_it_is_named(tmp_path):
    (tmp_path / "log.csv").write_text("Date,At,Gain\n2025-01-01,6,5\n2025-01-01,0730,4\n2025-01-01,181500,3")
    stamps = fl.read_measurements(tmp_path / "log.csv", {"time": "At"})["date"]
    assert stamps.dt.strftime("%H:%M").tolist() == ["06:00", "07:30", "18:15"]


def test_a_unit_whose_daily_rows_stop_long_before_the_others_has_vanished(tmp_path):
    log = daily_log(days=60).drop(columns="Pout").assign(status="running")
    log = log[
        ~((log["unit"] == "U0") & (log["hours"] > 200)) & ~((log["unit"] == "U1") & (log["hours"] > 560))
    ]
    result = run(project(tmp_path, {"operating.csv": log}, {"limits": {}}))
    assert figures(result, "units_vanished")[0]["serials"] == ["U0"]
