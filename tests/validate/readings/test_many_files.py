"""Files with one header are read together, and give what each would give alone."""

import pandas as pd
import pytest

import fleetlife as fl
from fleetlife._cli import output
from fleetlife._ingest.sources import reading as _reading
from fleetlife._ingest.sources import stacking as _stacking
from tests.command import fleetlife
from tests.validate.readings.logs import daily_log, project, run, table, units_of, warnings_of


def monthly_files(log, columns=("unit", "date", "hours", "Pout")):
    by_month = log.groupby(["unit", log["date"].dt.to_period("M")])
    return {
        f"measurements/{unit}_{month}.csv": rows[list(columns)].to_csv(index=False)
        for (unit, month), rows in by_month
    }


def untidy_files():
    files = monthly_files(daily_log(units=4, days=150))
    changes = {
        "U0_2024-02": lambda text: text + "Total,,,2800\n",
        "U0_2024-03": lambda text: text.replace("\n", "\r\n") + "\r\n",
        "U1_2024-02": lambda text: text.replace("\nU1", "\n").replace("\n,", "\nU1,", 1),
        "U1_2024-03": lambda text: text.replace(",700.0,", ",7OO,"),
        "U2_2024-02": lambda text: text.split("\n")[0],
        "U2_2024-03": lambda text: "Report of March\n" + text,
        "U3_2024-02": lambda text: text.replace(",400.0,", ",400.0,1,"),
    }
    for name, change in changes.items():
        files[f"measurements/{name}.csv"] = change(files[f"measurements/{name}.csv"])
    return files


def status_files():
    log = daily_log(units=4, days=150)[["unit", "date", "hours"]].assign(status="running")[::10]
    log.loc[log.index[-1], "status"] = "failed"
    return {name.replace("measurements", "operating"): text for name, text in monthly_files(log, log).items()}


def file_for_each_unit():
    return {
        f"measurements/{unit}.csv": rows.drop(columns="unit")
        for unit, rows in daily_log(10, 30).groupby("unit")
    }


@pytest.mark.parametrize(
    ("files", "reading"),
    [
        (untidy_files, {}),
        (untidy_files, {"where": {"unit": {"not": "U3"}}}),
        (file_for_each_unit, {}),
        (status_files, {}),
    ],
)
def test_together_they_give_what_they_give_alone(tmp_path, monkeypatch, files, reading):
    with monkeypatch.context() as patch:
        alone = count_calls(patch, _reading, "read_file")
        together = run(project(tmp_path / "together", files(), {"measurements": reading}))
    assert len(alone) <= 6
    monkeypatch.setattr(_reading, "FEWEST_FILES", 10**6)
    apart = run(project(tmp_path / "apart", files(), {"measurements": reading}))
    for name in ("units", "parts", "rejected", "set_aside", "corrected"):
        pd.testing.assert_frame_equal(table(together, name), table(apart, name))
    assert together.metrics == apart.metrics


def count_calls(patch, module, name):
    calls, real = [], getattr(module, name)
    patch.setattr(module, name, lambda *given, **named: calls.append(given) or real(*given, **named))
    return calls


def test_a_new_month_reads_its_own_files_and_the_model(tmp_path, monkeypatch):
    files = monthly_files(daily_log(units=4, days=366))
    new = {name: files.pop(name) for name in list(files) if "2024-12" in name}
    assert fleetlife("ingest", project(tmp_path / "monthly", files)).code == 0
    changed = {"measurements/U3_2024-05.csv": files["measurements/U3_2024-05.csv"].replace("U3", "U9")}
    read = count_calls(monkeypatch, _stacking, "_body")
    monthly = run(project(tmp_path / "monthly", new | changed))
    assert sorted(given.file.removeprefix("data/") for given, _ in read[1:]) == sorted(new | changed)
    fresh = run(project(tmp_path / "fresh", files | new | changed))
    pd.testing.assert_frame_equal(monthly.units, fresh.units)
    pd.testing.assert_frame_equal(monthly.findings, fresh.findings)


def test_each_file_that_is_refused_is_named(tmp_path):
    files = {
        name: text.replace("date,hours", "a,b") for name, text in monthly_files(daily_log(2, 150)).items()
    }
    with pytest.raises(fl.FleetlifeError, match=r"U0_2024-01.csv: .* 9 other files"):
        run(project(tmp_path, files))


def test_long_work_shows_progress_in_redirected_output(tmp_path, monkeypatch):
    folder = project(tmp_path, monthly_files(daily_log(2, 150)))
    monkeypatch.setattr(output, "_PROGRESS_SECONDS", 0)
    assert "Reading: 10 of 10" in fleetlife("ingest", folder).err


def test_the_stations_example_runs_and_its_raw_folder_needs_no_settings_typed(tmp_path, monkeypatch):
    assert fleetlife("init", tmp_path / "radio", "--example", "stations").code == 0
    example = run(tmp_path / "radio")
    assert not warnings_of(example)
    assert example.parts["in_service"].tolist() == [12] * 4
    seasons = example.units.groupby("part")["season"].first()
    assert (seasons != "none").to_dict() == {"PA-100": False, "PSU-28": True, "RX-4": False, "SYN-2": False}

    checked = fleetlife("check", tmp_path / "radio")
    assert checked.out.count("read as measurements") == 1
    assert "Nothing is in doubt" in checked.out

    (tmp_path / "radio/data").rename(tmp_path / "exports")
    assert fleetlife("init", tmp_path / "made", "--from", tmp_path / "exports").code == 0
    assert "data/exports/logs/{host}/BIT_*.csv" in (tmp_path / "made/params.yaml").read_text()
    # A swap that is logged later changes no reading's part, so no log is read again.
    assert fleetlife("ingest", tmp_path / "made").code == 0
    with (tmp_path / "made/data/exports/swaps.csv").open("a") as swaps:
        swaps.write("2026-10-01,RS-01,A1,replaced,\n")
    read = count_calls(monkeypatch, _stacking, "_body")
    drafted = run(tmp_path / "made")
    assert not read
    assert warnings_of(drafted) == {"code_for_no_reading", "condition_not_declared"}
    assert set(units_of(drafted).index) == set(units_of(example).index)
