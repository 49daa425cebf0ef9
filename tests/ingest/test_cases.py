"""Files as departments and other programs write them: synthetic, or from handbooks. The fits are SciPy's."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import fleetlife as fl
from tests.command import fleetlife
from tests.ingest.support import bad_rows
from tests.support import allows, refused

CASES = Path(__file__).parent / "cases"
CRACKS = (94, 167, 1.4854, 71.690)
# Failures, lives, and the Weibull shape and scale.
FITS = {
    "counts-in-columns/counts.csv": (11, 85, 1.6366, 1546.4),
    "counts-in-columns/two_lists.csv": (5, 8, 3.017, 87.956),
    "counts-in-columns/weights.csv": (325, 593, 1.9031, 10.832),
    "inspected-units-advice/readout.csv": (28, 1000, 1.2404, 4066.9),
    "inspected-units-advice/readout.csv --set inspected_units=1000": (28, 1000, 1.2404, 4066.9),
    "inspected-units-advice/one_inspection_each.csv": (106, 432, 2.1758, 4677.7),
    "inspected-units-advice/one_inspection_each.csv --set inspected_units=432": (106, 432, 2.1758, 4677.7),
    "interval-headers/start_stop.csv": (18, 60, 2.867, 5080.3),
    "interval-headers/start_stop.csv --column age=stop": (18, 60, 2.867, 5080.3),
    "interval-headers/left_right.csv": CRACKS,
    "interval-headers/left_right_minus1.csv --column lower=left --column upper=right": CRACKS,
    "interval-headers/grouped_states.csv": CRACKS,
    "interval-headers/start_end_star.csv": (110, 300, 1.5152, 85_513),
    "interval-headers/start_end_dates.csv": (17, 40, 2.1657, 2656.1),
    "left-censored-code/coded.csv --set events.0=running --set events.2=left": (127, 200, 1.4969, 3039.5),
    "nevada-chart/nevada.csv": (21, 390, 2.4928, 6.695),
    "plus-suffix/plus.csv": (10, 20, 1.7208, 606.53),
    "unknown-serial-header/trucks.csv": (12, 25, 2.0775, 86_150),
}


@pytest.mark.parametrize("command", FITS)
def test_a_life_table_gives_its_fit(command):
    file, *options = command.split()
    fit = fleetlife("life", CASES / file, "--distribution", "weibull", "--json", *options).json
    assert (fit["failures"], fit["units"], *fit["params"].values()) == pytest.approx(FITS[command], rel=1e-4)
    assert not {"column_in_doubt", "all_rows_failed"} & {finding["code"] for finding in fit["findings"]}


def test_naming_one_end_of_an_interval_as_the_age_is_refused():
    told = fleetlife("life", CASES / "interval-headers/left_right.csv", "--column", "age=left")
    assert told.code == 2
    assert "`--column lower=left --column upper=right`" in told.err


def test_repairs_keyed_by_system():
    options = "--distribution", "weibull", "--column", "event=Retirement", "--json"
    fit = fleetlife("life", CASES / "unknown-serial-header/repairs.csv", *options).json
    assert fit["residual_life"][0]["mean_residual_life"] == pytest.approx(4.215, rel=1e-3)


@pytest.mark.parametrize(
    ("file", "column", "expected"),
    [
        ("aircraft-hours-as-age/op_ac_hours.csv", "age", [5000, 6000]),
        ("two-row-headers/op_two_row_ac.xlsx", "age", [5000, 6000]),
        ("blank-below/merged.ods", "host", ["AC-01"] * 3),
        ("blank-below/op_blank_below_part.csv", "part", ["GYRO"] * 2 + ["PSU"] * 3),
        ("blank-below/op_ditto.csv", "part", ["GYRO"] * 2 + ["PSU"] * 3),
        ("blank-below/op_group_rows.csv", "part", ["GYRO-7"] * 2 + ["PSU-28"] * 2),
        ("ordinary-files-refused/op_ods.ods", "age", [1250.5, 12.25, 25]),
        ("ordinary-files-refused/op_dur_hmm_plain.xlsx", "age", [1250.5, 12.25, 25, 12_000.5]),
        ("ordinary-files-refused/op_units_in_cells.csv", "age", [1250, 2300, 980]),
        ("blank-below/me_blank_below.csv", "unit", ["S1"] * 3 + ["S2"] * 2),
        ("ordinary-files-refused/me_lt.csv", "value", [0.01, 0.02, 0.05]),
        ("ordinary-files-refused/me_lt_wide.csv", "parameter", ["Cu"] * 5 + ["Fe"] * 5),
        ("unit-column-as-serial/me_one.csv", "unit", ["S1"] * 2),
        ("unit-column-as-serial/me_uom_unit3.csv", "unit", ["E1", "E1", "E2", "E2", "E1", "E2"]),
    ],
)
@allows("headings_as_column")
def test_a_column_is_read_as_meant(file, column, expected):
    read = fl.read_measurements if "/me_" in file else fl.read_operating
    assert read(CASES / file)[column].tolist() == expected


def test_serial_numbers_are_read_as_shown():
    with pytest.warns(fl.FleetlifeWarning, match="date_among_serials"):
        serials = set(fl.read_operating(CASES / "serial-cells/op_serials2.xlsx")["unit"])
    assert serials > {"00123", "00124", "1.125", "123456789012"}


def test_a_refusal_names_the_cause():
    folder = CASES / "ordinary-files-refused"
    assert {code for _, code, _ in bad_rows(folder / "op_formula_nocache.xlsx")} == {"never_calculated"}
    with refused("json"):
        fl.read_operating(folder / "op_jsonl.jsonl")


def test_the_upper_tier_of_a_header_is_kept():
    parameters = set(fl.read_measurements(CASES / "two-row-headers/me_two_row.xlsx")["parameter"])
    assert parameters == {
        f"{what} {where}" for what in ("Vibration", "Temperature") for where in ("front", "rear")
    }


@pytest.mark.parametrize("file", ["op_two_row_rev.xlsx", "op_three_row.xlsx"])
@allows("age_since_new")
def test_a_header_in_tiers_gives_the_hours_since_new(file):
    assert fl.read_operating(CASES / "two-row-headers" / file)["age"].tolist() == [5000, 6000]


@pytest.mark.parametrize(("file", "ids"), [("ages_across", 1), ("ages_across_hr", 2), ("dates_across", 1)])
def test_times_as_headers_read_as_the_long_form_does(tmp_path, file, ids):
    wide = pd.read_csv(CASES / f"times-as-headers/{file}.csv")
    time = "date" if file.startswith("dates") else "age"
    long = wide.melt(list(wide)[:ids], var_name=time).rename(columns={wide.columns[0]: "unit"})
    long.assign(**{time: long[time].str.removesuffix(" hr")}).to_csv(tmp_path / "long.csv", index=False)
    across, down = (
        fl.read_measurements(path) for path in (CASES / f"times-as-headers/{file}.csv", tmp_path / "long.csv")
    )
    pd.testing.assert_frame_equal(across, down)


def run(tmp_path, name):
    project = shutil.copytree(CASES / name, tmp_path / name.replace("/", "_"))
    with (project / "params.yaml").open("a") as params:
        params.write("\nplotted_parts: 0\nbacktested_parts: 0\n")
    return fl.run(project)


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("blank-below/host", "blank-below/host-right"),
        ("blank-below/date", "blank-below/date-right"),
        ("summary-sheet", "summary-sheet/right"),
        ("uom-changes", "uom-changes/right"),
        ("uom-changes/unit-row", "uom-changes/right"),
    ],
)
@allows("wear_unseen")
def test_a_project_gives_what_its_plain_form_does(tmp_path, written, plain):
    pd.testing.assert_frame_equal(run(tmp_path, written).units, run(tmp_path, plain).units)


@pytest.mark.parametrize(
    ("name", "units"),
    [("sheet-per-unit-dropped", ["S0", "S1", "S2", "S3"]), ("unit-column-as-serial", ["E0", "E1"])],
)
@allows("wear_unseen")
def test_a_project_has_its_units(tmp_path, name, units):
    assert sorted(run(tmp_path, name).units["unit"]) == units


def test_hours_and_cycles_of_one_part_are_refused(tmp_path):
    with pytest.raises(fl.FleetlifeError, match=r"'PSU' are hours .* and cycles"):
        run(tmp_path, "uom-changes/ages")


@pytest.mark.parametrize(
    ("file", "failures"), [("counts-in-columns/counts.csv", 11), ("nevada-chart/nevada.csv", 21)]
)
@allows("poor_fit")
def test_init_takes_a_table_of_counts_for_life_data(tmp_path, file, failures):
    assert fleetlife("init", tmp_path, "--from", CASES / file).code == 0
    assert fl.run(tmp_path).parts["failures"].item() == failures
