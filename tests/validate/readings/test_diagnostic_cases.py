"""Built-in-test logs that release 0.4.0 got wrong. All are synthetic."""

import numpy as np
import pandas as pd
import pytest

from tests.command import fleetlife
from tests.validate.readings.logs import CASES, case, figures, project, run, table, units_of, warnings_of


@pytest.mark.parametrize("service", [None, "adjust"])
def test_an_adjustment_keeps_the_age_and_takes_no_spare(tmp_path, service):
    limits = {
        "rows": [
            {"parameter": "FreqErr", "nominal": 0, "lower_limit": -50, "upper_limit": 50, "service": service}
        ]
    }
    result = run(case("adjustment-counts-as-spare", tmp_path, inputs={"limits": limits}))
    work, units = table(result, "work").query("task == 'maintain'"), units_of(result)
    assert (len(work), work["parts_needed"].sum()) == (4, 0)
    assert result.parts["spares_expected"].item() == 0
    assert (units["life_age"] == 7000).all()
    assert (units["service"] == "adjust").all()
    # They drift by 14.5 in 1,000 hours, to a threshold of 40, and were trimmed 1,000 hours ago.
    assert units["wear_maintenance_in"].tolist() == pytest.approx([1760] * 4, rel=0.04)
    assert bool(figures(result, "serviced_by_adjustment")) == (service is None)


def test_an_adjustment_that_the_settings_call_a_renewal_stays_one_with_a_note(tmp_path):
    result = run(case("adjustment-counts-as-spare", tmp_path))
    assert (units_of(result)["life_age"] == 1000).all()
    assert figures(result, "adjustments_as_renewals") == [{"word": "adjusted"}]


def test_more_readings_make_no_date_worse(tmp_path):
    units = units_of(run(case("dense-readings", tmp_path)))
    assert units["next_maintenance_in"].tolist() == pytest.approx([3000] * 3, rel=0.05)
    assert units["wear_rate"].tolist() == pytest.approx([5e-5] * 3, rel=0.03)


def test_the_page_does_not_grow_with_one_units_readings(tmp_path):
    sizes = []
    for count in (2_000, 60_000):
        age = np.linspace(1, 20_000, count)
        value = 100 - age * 6e-4 + np.random.default_rng(0).normal(0, 0.2, count)
        readings = pd.DataFrame({"unit": "U1", "age": age, "Pout": value.round(3)})
        folder = project(tmp_path / str(count), {"measurements.csv": readings}, plotted_parts=1)
        sizes.append(run(folder).report.stat().st_size)
    assert sizes[1] < 1.5 * sizes[0]


def test_a_parts_life_includes_its_wear(tmp_path):
    result = run(case("part-life-ignores-wear", tmp_path))
    part = result.parts.iloc[0]
    assert part["mean_life"] == pytest.approx(39_127, rel=1e-3)
    assert part["mean_life_by_wear"] == pytest.approx(10_000, rel=0.05)
    assert 0.85 * part["mean_life_by_wear"] < part["mean_life_with_wear"] < 0.95 * part["mean_life_by_wear"]
    page = result.report.read_text("utf-8")
    labels = "Mean life, by wear and failures", "Mean life by wear alone", "Mean life by failures alone"
    assert sorted(labels, key=page.index) == list(labels)


def test_an_undeclared_code_is_named_and_moves_no_life(tmp_path):
    result = run(case("sentinel", tmp_path))
    assert units_of(result)["median_residual_life"].tolist() == pytest.approx([15_940] * 4, rel=0.03)
    assert figures(result, "code_for_no_reading") == [{"value": -999, "readings": 5}]
    assert warnings_of(result) == {"code_for_no_reading"}
    assert len(table(result, "set_aside")) == 5
    assert table(result, "rejected").empty
    assert result.part("all").tables["faults"].groupby("code")["rows"].sum().to_dict() == {"E17": 5}


def test_each_reading_goes_to_the_block_that_was_in_its_slot(tmp_path):
    result = run(case("slot-and-swap-log", tmp_path))
    units = units_of(result)
    assert result.part("PA").curves["wear of Pout"]["path"].nunique() == 7
    assert units["age"].tolist() == pytest.approx([4_490, *[10_800] * 5])
    assert not warnings_of(result)


@pytest.mark.parametrize(
    ("name", "pattern"),
    [("station-in-file-name", "{unit}_{month}.csv"), ("station-in-folder-name", "{unit}/BIT_*.csv")],
)
def test_the_station_comes_from_the_path(tmp_path, name, pattern):
    inputs = {
        "measurements": {"files": [f"data/measurements/{pattern}"]},
        "limits": {"files": ["data/limits.csv"]},
    }
    result = run(case(name, tmp_path, inputs=inputs))
    units = units_of(result)
    assert units.index.tolist() == ["RS-01", "RS-02"]
    assert units.at["RS-01", "next_maintenance_in"] == pytest.approx(170, abs=15)
    assert result.parts["spares_expected"].item() == pytest.approx(1, abs=0.3)

    made = tmp_path / "made"
    assert fleetlife("init", made, "--from", CASES / name / "data").code == 0
    assert pattern in (made / "params.yaml").read_text()
    pd.testing.assert_frame_equal(units_of(run(made)), units)


def test_a_station_that_was_off_for_two_days_has_not_vanished(tmp_path):
    result = run(case("switched-off-vanishes", tmp_path))
    assert units_of(result).loc["S5", ["action", "next_maintenance_in"]].tolist() == ["retire_or_extend", 100]
    assert not figures(result, "units_vanished")


@pytest.mark.parametrize("name", ["temperature-as-age", "time-of-day-as-serial"])
def test_one_sensors_log_is_one_unit_aged_by_the_calendar(name):
    found = fleetlife(
        "wear", CASES / name / "log.csv", "--parameter", "Gain", "--lower-limit", 40, "--json"
    ).json
    (unit,) = found["units"]
    assert found["age_unit"] == "days"
    assert unit["median_residual_life"] == pytest.approx(140, rel=0.15)


def test_a_reading_that_follows_the_weather_is_corrected_and_is_no_season(tmp_path):
    result = run(case("temperature-as-season", tmp_path, reference_conditions={"Temp_C": 22}))
    units = units_of(result)
    assert units["wear_maintenance_in"].tolist() == pytest.approx([1_547] * 4, rel=0.06)
    assert units["median_residual_life"].tolist() == pytest.approx([4_213] * 4, rel=0.03)
    assert set(zip(units["rate_method"], units["season"], strict=True)) == {("holt", "none")}
    assert figures(result, "readings_corrected")[0]["slope"] == pytest.approx(-0.15, abs=0.005)
    assert not figures(result, "seasonal_wear")
    assert units["reason"].str.contains("Holt").all()
    assert "Holt" in result.report.read_text("utf-8")
    assert result.part("all").tables["smoothing"][["method", "season"]].values.tolist() == [["holt", "none"]]


@pytest.mark.parametrize(
    "settings",
    [{}, {"covariates": {"Temp_C": "linear"}}, {"inputs": {"measurements": {"value_columns": ["Pout"]}}}],
)
def test_a_temperature_that_is_not_declared_is_pointed_out(tmp_path, settings):
    result = run(case("temperature-as-season", tmp_path, conditions=[], **settings))
    assert [one["condition"] for one in figures(result, "condition_not_declared")] == ["Temp_C"]
