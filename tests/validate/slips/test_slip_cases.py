"""A small synthetic depot with one slip in it, or with a later export that is not a full one."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml

from tests.command import fleetlife
from tests.exports import Folder

CASES = Path(__file__).parent / "cases"
LINING = "Brake lining"


@pytest.fixture
def case(tmp_path):
    def checked(name, **edits):
        shutil.copytree(CASES / name, tmp_path, dirs_exist_ok=True)
        for file, (old, new) in edits.items():
            path = next(tmp_path.glob(f"data/{file}*"))
            assert old in path.read_text()
            path.write_text(path.read_text().replace(old, new))
        return Folder(tmp_path).run(**yaml.safe_load((tmp_path / "params.yaml").read_text()))

    return checked


def logs(folder):
    return pd.concat(
        folder.part(part.name).operating.assign(part=part.name) for part in folder.manifest.parts
    )


def failures(folder):
    return (logs(folder)["event"] == "failed").sum()


def warnings(folder):
    return {one.code: one.text for one in folder.told if one.level == "warning"}


def in_service(folder, part):
    last = folder.part(part).operating.drop_duplicates("unit", keep="last")
    return (last["event"] == "running").sum()


@pytest.mark.parametrize(
    ("name", "failed"), [("export-of-failures-only", 13), ("export-of-one-component", 18)]
)
def test_a_filtered_export_withdraws_nothing(case, name, failed):
    folder = case(name)
    assert (failures(folder), len(folder.manifest.parts)) == (failed, 2)
    assert folder.listed("corrected").empty
    assert folder.found("export_filtered")
    assert not warnings(folder)


def test_order_numbers_may_restart(case):
    folder = case("order-numbers-restart")
    assert failures(folder) == 18
    assert folder.listed("corrected").empty


def test_an_extra_digit_on_the_last_reading_is_set_aside_and_named(case):
    folder = case("last-reading-extra-digit")
    assert "data/meters.csv, row 49 (B2)" in warnings(folder)["meter_readings_set_aside"]
    assert logs(folder)["age"].max() < 130_000


def test_zeros_are_readings_not_taken(case):
    folder = case("two-zero-readings")
    assert len(folder.listed("rejected")) == 2
    assert not folder.found("meters_replaced")
    assert logs(folder)["age"].max() <= 120_000


def test_the_first_parts_of_a_second_hand_host_are_of_unknown_age(case):
    folder = case("second-hand-host")
    assert "'B2'" in warnings(folder)["second_hand_hosts"]
    assert logs(folder)["age"].max() <= 120_000
    assert folder.part(LINING).unaged["unit"].str.startswith("B2").all()


@pytest.mark.parametrize("slip", ["front", "Front.", "FRONT ", "Fr ont"])
def test_spellings_of_a_position_are_one(case, slip):
    folder = case("position-spelling", work_orders=("front", slip))
    assert in_service(folder, LINING) == 6
    assert set(folder.found("names_joined")[0].figures["spellings"].values()) == {"Front"}
    assert not warnings(folder)


@pytest.mark.parametrize("slip", ["", "Fornt", "Middle"])
def test_a_position_on_one_order_is_a_doubt_and_stays_on_its_host(case, slip):
    folder = case("position-spelling", work_orders=("front", slip))
    assert in_service(folder, LINING) == 7
    (doubt,) = folder.found("lone_position")
    assert (doubt.is_doubt, doubt.part) == (True, LINING)
    assert "work_orders.csv, row" in doubt.text


def rates(name, tmp_path):
    shutil.copytree(CASES / name, tmp_path, dirs_exist_ok=True)
    assert fleetlife("run", tmp_path).code == 0
    table = pd.read_csv(tmp_path / "reports/latest/rates.csv")
    return table["failures"].sum(), table["operating_time"].sum()


def test_lives_of_unknown_start_count_in_the_rates(tmp_path):
    assert rates("rates-drop-failures", tmp_path) == (18, pytest.approx(3_456_000, rel=1e-3))


def test_orders_of_one_day_with_their_own_numbers_are_separate_failures(tmp_path):
    count, hours = rates("same-day-failures-merged", tmp_path)
    assert (count, hours / count) == (59, pytest.approx(15.5, abs=0.3))
