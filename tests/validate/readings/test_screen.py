"""What is set aside before any fit, and what never is."""

import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
from fleetlife._models.readings.codes import undeclared_codes
from fleetlife._models.readings.warm_up import warming_up
from tests.command import fleetlife
from tests.support import public_data, refused
from tests.validate.readings.logs import LIMIT, daily_log, figures, project, run, table, units_of, warnings_of

VALID = {"rows": [LIMIT["rows"][0] | {"valid_min": 5, "valid_max": 150}]}


def test_each_cause_is_counted_and_the_rows_add_up(tmp_path):
    clean = daily_log(units=3, days=100).assign(Code="0")
    log = clean.astype({"Pout": object})
    log.loc[[5, 150], "Pout"], log.loc[20, "Pout"], log.loc[[40, 41, 42], "Pout"] = "-999.0", "err", 400
    log.loc[[60, 61, 62, 260], ["Code", "Pout"]] = [["E1", 97], ["E1", "###"], ["E2", None], ["E2", 12]]
    reading = {"columns": {"quality": "Code"}, "missing_values": [-999, "ERR"], "good_quality": [0]}
    result = run(project(tmp_path, {"measurements.csv": log}, {"measurements": reading, "limits": VALID}))
    (screened,) = figures(result, "readings_screened")
    assert screened["causes"] == {"absent": 5, "marked": 2, "invalid": 3}
    assert table(result, "set_aside")["row"].tolist() == [
        row + 2 for row in (5, 20, 40, 41, 42, 60, 61, 62, 150, 260)
    ]
    counts = result.metrics["rows"]["measurements"]
    assert (counts["read"], counts["used"], counts["filtered"]) == (300, 290, 10)
    assert not warnings_of(result)


@pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")
@pytest.mark.parametrize("days", [30, 400], ids=["sparse", "dense"])
@pytest.mark.parametrize(
    "rows", [[0], [0, 1], [10, 11], [10, 11, 12, 13], [-1], [-2, -1], [5, 9, 10, 20]], ids=str
)
@pytest.mark.parametrize("same", [True, False], ids=["one value", "any values"])
def test_one_units_bad_readings_move_no_other_units_figures(tmp_path, days, rows, same):
    log = daily_log(units=4, days=400, noise=0.1)
    log = log[log["hours"] % (10 * (400 // days)) == 0].reset_index(drop=True)
    spoilt, own = log.copy(), log.index[log["unit"] == "U0"][rows]
    spoilt.loc[own, "Pout"] = -999 if same else -np.random.default_rng(0).uniform(200, 900, len(own))
    before, after = (
        fl.fit_degradation(one.rename(columns={"hours": "age", "Pout": "value"}), 80, nominal=100)
        .residual_life()
        .set_index("unit")[1:]
        for one in (log, spoilt)
    )
    assert after["median_residual_life"].tolist() == pytest.approx(
        before["median_residual_life"].tolist(), rel=0.02
    )


def ending(tmp_path, values, code, **reading):
    log = daily_log().assign(Code="PASS")
    log.loc[400 - len(values) : 399, ["Pout", "Code"]] = [[value, code] for value in values]
    result = run(project(tmp_path, {"measurements.csv": log}, {"measurements": reading, "limits": VALID}))
    return result, units_of(result).loc["U0"]


def test_a_real_excursion_is_kept_though_the_equipment_marks_it(tmp_path):
    result, unit = ending(tmp_path, [78.2, 77.9, 78.4], "FAIL", good_quality=["PASS"])
    assert unit["action"] == "remove"
    assert figures(result, "marked_readings_kept") == [{"serials": ["U0"]}]


@pytest.mark.parametrize(("values", "code"), [([78.2], "FAIL"), ([0, 0], "PASS"), ([20, 20, 20], "FAIL")])
def test_where_a_fault_cannot_be_told_from_a_bad_reading_the_unit_is_named(tmp_path, values, code):
    result, unit = ending(tmp_path, values, code, good_quality=["PASS"])
    assert unit["action"] == "repeat_reading"
    assert figures(result, "past_limit_or_bad_reading") == [{"serials": ["U0"]}]


def test_a_flag_that_is_not_declared_sets_nothing_aside(tmp_path):
    result, unit = ending(tmp_path, [78.2, 77.9], "FAIL")
    assert unit["action"] == "remove"
    assert table(result, "set_aside").empty
    assert "FAIL" in result.report.read_text("utf-8")


def test_a_unit_that_sticks_at_one_value_past_its_limit_is_no_code(tmp_path):
    result, unit = ending(tmp_path, [60] * 6, "PASS")
    assert unit["action"] == "remove"
    assert not figures(result, "code_for_no_reading")


def test_an_excursion_that_comes_back_is_reported(tmp_path):
    log = daily_log()
    log.loc[200:205, "Pout"] -= 25
    result = run(project(tmp_path, {"measurements.csv": log}))
    assert figures(result, "past_limit_and_back") == [{"serials": ["U0"]}]
    assert units_of(result)["wear_maintenance_in"].tolist() == pytest.approx([4010] * 6, rel=0.03)


def test_a_fault_code_in_figures_is_no_parameter(tmp_path):
    daily_log(days=20).assign(FaultCode=[0, 0, 17, 0] * 30).to_csv(tmp_path / "log.csv", index=False)
    read = fl.read_measurements(tmp_path / "log.csv")
    assert set(read["parameter"]) == {"Pout"}
    assert set(read["FaultCode"]) == {0, 17}


def test_a_valid_range_may_not_hide_a_limit(tmp_path):
    limits = {"rows": [LIMIT["rows"][0] | {"valid_min": 85}]}
    with refused("range_hides_limit"):
        run(project(tmp_path, {"measurements.csv": daily_log(days=9)}, {"limits": limits}))


def test_several_codes_are_found_and_zero_only_where_it_stands_out():
    value = np.round(np.linspace(0, 60, 600) + np.random.default_rng(0).normal(0, 0.3, 600), 1)
    value[[0, 1]], value[[300, 400, 401]], value[[50, 90, 599]], value[[70, 71, 72]] = 0, 0, -999, 9999
    found = undeclared_codes(np.zeros(600, int), value)
    rows = {code: np.flatnonzero(holding).tolist() for code, holding in found.items()}
    assert rows == {0: [300, 400, 401], -999: [50, 90, 599], 9999: [70, 71, 72]}


@pytest.mark.parametrize("name", ["cmapss/train_FD001.txt.gz", "cmapss/train_FD002.txt.gz"])
def test_sensors_that_jump_between_duties_have_no_codes(name):
    engines = pd.read_csv(public_data(name), sep=r"\s+", header=None)
    assert not any(
        undeclared_codes(engines[0].to_numpy(), engines[column].to_numpy()) for column in range(2, 26)
    )


@pytest.mark.parametrize(
    ("minutes", "warm"),
    [
        ([0, 5, 10, 15, 20, 25], [0, 5, 10]),
        ([0, 5, 360], [0, 5]),
        ([0, 60, 120, 180], [0]),
        ([2, 240], [2]),
    ],
)
def test_the_first_minutes_of_each_day_are_the_warm_up(minutes, warm):
    minute = (1440 * np.arange(30)[:, None] + minutes).ravel().astype(float)
    found = warming_up(
        np.zeros(len(minute), int), minute, np.full(len(minute), np.nan), np.full(len(minute), 15.0)
    )
    assert found.tolist() == [one in warm for one in minutes] * 30


def test_a_daily_log_warms_up_only_after_it_was_off():
    day = np.r_[0:40, 45:80, 83:120].astype(float)
    # The counter ran through the second gap, so only the log was down.
    run_minutes = 1440 * np.where(day < 45, day, day - 5)
    found = warming_up(np.zeros(len(day), int), 1440 * day, run_minutes, np.full(len(day), 30.0))
    assert day[found].tolist() == [0, 45]


def test_an_hourly_log_with_a_daily_cycle_a_code_and_a_temperature(tmp_path):
    rng, hour = np.random.default_rng(0), np.arange(24 * 300)
    celsius = 15 + 10 * np.sin(hour / 1400) + 5 * np.sin(hour * np.pi / 12) + rng.normal(0, 1, len(hour))
    gain = 1500 - 0.05 * hour + 12 * (celsius - 20) + rng.normal(0, 25, len(hour))
    stamp = pd.Timestamp("2004-03-13 18:00") + pd.to_timedelta(hour, "h")
    log = pd.DataFrame({"Date": stamp.strftime("%d/%m/%Y"), "Time": stamp.strftime("%H.%M.%S")})
    log = log.assign(S4=gain.round(), T=celsius.round(1))
    log.loc[np.r_[500:530, 2000:2100, 4000:4003], ["S4", "T"]] = -200
    log.to_csv(tmp_path / "log.csv", sep=";", decimal=",", index=False)
    command = "wear", tmp_path / "log.csv", "--parameter", "S4", "--lower-limit", 900
    assert "`--condition T`" in fleetlife(*command).err
    found = fleetlife(*command, "--condition", "T=20", "--json").json
    assert [unit["median_residual_life"] for unit in found["units"]] == pytest.approx([200], rel=0.05)
