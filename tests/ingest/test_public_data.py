"""The public data sets load unedited, with the settings that the manual gives, and add up as published."""

import re
from contextlib import nullcontext

import pandas as pd
import pytest
import yaml

import fleetlife as fl
from fleetlife._ingest.proposal.draft import draft_params
from tests.support import ROOT, allows, public_data, refused

PAGE = (ROOT / "docs" / "reference" / "input-layouts.md").read_text(encoding="utf-8")
SETTINGS = {
    name: yaml.safe_load(f"{{{keys}}}")
    for name, keys in re.findall(r"^\| `(\w+)`[^|]*\| `(.+?)` \|", PAGE, re.M)
}
# Units and failures.
LIFE = {
    "aarset": (50, 50), "alloy_t7987": (72, 67), "aluminium_psi31k": (101, 101),
    "backblaze_hdfail": (52422, 2885), "ball_bearing_lz": (23, 23), "bearing_cage": (1703, 6),
    "circuit_breaker": (4204, 204), "circuit_pack_5": (2286, 39), "circuit_pack_vendors": (9986, 165),
    "defective_sample": (13645, 1350), "device_a": (165, 33), "device_g": (30, 22),
    "electronics_grouped": (4082, 10), "genfan": (70, 12), "glass_capacitor": (64, 32),
    "heat_exchanger": (300, 11), "insulating_fluid": (41, 41), "lfp1370": (4156, 28),
    "locomotive_control": (96, 37), "motor_insulation": (40, 17), "rocket_motor": (1940, 3),
    "shock_absorber": (38, 11), "transceiver_repair": (46, 46), "turbine_part_cracks": (167, 94),
    "turbine_wheel": (432, 106), "v7_tube": (188, 175),
}  # fmt: skip
REPAIRED = {
    "valve_seat": (41, 48), "cylinder": (120, 206), "grampus": (1, 56), "halfbeak": (1, 71),
    "proschan_aircon": (13, 213),
}  # fmt: skip
# These have no status column, as every life ended in a failure.
ALL_FAILED = {
    "aarset", "aluminium_psi31k", "ball_bearing_lz", "insulating_fluid", "proschan_aircon",
    "transceiver_repair",
}  # fmt: skip
# Units and readings.
DEGRADATION = {
    "gaas_laser": (15, 255), "alloy_a_crack": (21, 262), "device_b": (34, 570),
    "carbon_film_resistor": (29, 116), "metal_wear": (12, 96), "electrolytic_capacitor": (8, 200),
    "led_lumen": (30, 330), "nasa_battery_B0005": (1, 168), "nasa_battery_B0006": (1, 168),
    "nasa_battery_B0007": (1, 168), "nasa_battery_B0018": (1, 132),
}  # fmt: skip


def life(name):
    warns = pytest.warns(fl.FleetlifeWarning, match=r"\[all_rows_failed\]")
    if name == "backblaze_hdfail":
        # One drive is logged with 31 years, and some models have one drive.
        warns = pytest.warns(fl.FleetlifeWarning, match=r"\[(ages_implausible|rare_name)\]")
    with warns if name in {*ALL_FAILED, "backblaze_hdfail"} else nullcontext():
        return fl.read_operating(public_data(f"life/{name}.csv"), **SETTINGS.get(name, {}))


def recognised_as(path):
    return list(yaml.safe_load(draft_params([path], path.parent))["inputs"])


@pytest.mark.parametrize("name", LIFE | REPAIRED)
def test_life_data(name):
    table = life(name)
    units = table["count"].sum() if name in LIFE else table["unit"].nunique()
    assert (units, table.loc[table["event"] == "failed", "count"].sum()) == (LIFE | REPAIRED)[name]
    assert recognised_as(public_data(f"life/{name}.csv")) == ["operating"]


@pytest.mark.parametrize("name", DEGRADATION)
def test_degradation_data(name):
    path = public_data(f"degradation/{name}.csv")
    table = fl.read_measurements(path, **SETTINGS.get(name.partition("_B0")[0], {}))
    assert (len(table.groupby(["part", "unit"])), len(table)) == DEGRADATION[name]
    assert table["parameter"].nunique() == 1
    assert recognised_as(path) == ["measurements"]


@pytest.mark.parametrize(("name", "units"), [("filter_clogging", "Data_No"), ("milling", "case")])
def test_wide_test_records_show_their_units_and_raise_no_doubt(name, units):
    path = public_data(f"degradation/{name}.csv")
    assert fl.read_measurements(path)["unit"].nunique() == pd.read_csv(path)[units].nunique()


def test_intervals_truncation_and_gaps():
    tubes = life("v7_tube")
    assert tubes[["last_good_age", "age"]].fillna(-1).to_numpy().tolist() == [
        [0, 25], [25, 50], [50, 75], [75, 100], [-1, 100],
    ]  # fmt: skip
    assert life("turbine_part_cracks")["last_good_age"].tolist()[:3] == [0, 186, 606]
    assert life("circuit_pack_vendors").groupby("vendor")["entry_age"].max().tolist() == [0, 1000]
    assert life("proschan_aircon")["age"].tolist()[:3] == [194, 209, 250]


@allows("all_rows_failed")
def test_times_between_failures_are_never_silently_total_ages():
    path = public_data("life/proschan_aircon.csv")
    with pytest.warns(fl.FleetlifeWarning, match=r"\[rows_as_separate_units\]"):
        table = fl.read_operating(path)
    assert any("between_failures" in note for note in table.attrs["notes"])
    with refused("totals_or_gaps"):
        fl.read_operating(path, {"unit": "aircraft"})


def test_headerless_engine_runs():
    table = fl.read_measurements(public_data("cmapss/test_FD001.txt.gz"), **SETTINGS["cmapss"])
    assert (table["unit"].nunique(), table["parameter"].nunique(), len(table)) == (100, 24, 13096 * 24)
