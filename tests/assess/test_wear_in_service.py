"""Synthetic fleets that are in mid-life together, work in unlike conditions, or fail short of the limit."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
from benchmarks.bench_wear_trials import assessed, fleets_of, outcomes
from benchmarks.trial_fleets import TODAY
from benchmarks.trial_wear_fleets import WearDesign
from fleetlife._models.wear.failure_level import learn_level
from tests.command import fleetlife
from tests.projects import make_project
from tests.support import allows, part_data, refused
from tests.wear_support import AGES, readings, wiener_values

CASES = Path(__file__).parent / "wear_cases"
MEDIAN, GAMMA, LOWER = "median_residual_life", "gamma_residual_life", "gamma_residual_life_lower"
BOLTZMANN = 8.617333e-5  # eV/K


def test_cells_just_past_halfway_get_a_warning_and_a_bound_that_survives_the_knee():
    found = fleetlife("wear", CASES / "knee.csv", "--limit", 2, "--json").json
    units = pd.DataFrame(found["units"]).merge(pd.read_csv(CASES / "knee_truth.csv"))
    assert {"wear_unseen", "units_to_watch"} <= {finding["code"] for finding in found["findings"]}
    assert (units[LOWER] < units["true_residual"]).mean() >= 0.9
    assert units["reason"].str.contains("is a guess").all()


def test_a_mature_fleet_gets_no_such_warning_and_keeps_a_close_bound():
    fleet = readings(wiener_values() * 1.9, AGES)
    found = fl.fit_degradation(fleet, limit=10).residual_life(fleet[fleet["age"] <= 250])
    assert (found[LOWER] > 0.9 * found[GAMMA]).all()


@allows("wear_unseen", "reading_in_doubt")
def test_a_leader_that_bends_upwards_is_believed():
    values = wiener_values(12)
    leader = values[:, -1].argmax()
    values[leader, -1] += 1.5
    unit = fl.fit_degradation(readings(values, AGES), 10).residual_life().set_index("unit").loc[leader]
    assert "speeding up" in unit["flags"]
    assert unit[MEDIAN] < 0.5 * (10 - values[leader, -1]) / 0.01


@allows("wear_unseen", "reading_in_doubt")
def test_inspections_stay_as_close_as_they_were_while_wear_is_unseen():
    units = assessed(fleets_of(WearDesign(host_hours=(900, 1400)), 1, 1)).units
    assert units["next_inspection_in"].max() <= 250


def test_two_readings_give_the_straight_line_and_no_bound(tmp_path):
    (file := tmp_path / "pad.csv").write_text("Miles,Thickness\n0,12\n37856,6\n")
    (unit,) = fleetlife("wear", file, "--limit", 2, "--nominal", 12, "--json").json["units"]
    assert (unit[MEDIAN], unit[LOWER]) == (pytest.approx(37856 * 4 / 6, rel=1e-3), None)
    assert "no bound" in unit["reason"]


@allows("reading_in_doubt")
def test_an_onset_shows_through_a_noisy_dense_gauge():
    rng, rows = np.random.default_rng(0), []
    for unit, onset in enumerate(rng.uniform(60, 160, 11)):
        age = np.arange(0.1, onset + (35 if unit < 3 else 50), 0.1)
        value = 12 * np.maximum(age - onset, 0) + rng.normal(0, 40, len(age))
        rows.append(pd.DataFrame({"unit": unit, "age": age, "value": value}))
    found = fl.fit_degradation(pd.concat(rows), 600).residual_life().set_index("unit")
    assert found.loc[[0, 1, 2], MEDIAN].to_numpy() == pytest.approx(15, rel=0.25)


def heated():
    """The rate is 0.01 at 100 °C, with an activation energy of 0.5 eV."""
    heat = np.resize([80, 100, 120], 45)
    pace = np.exp(0.5 / BOLTZMANN * (1 / 373.15 - 1 / (heat + 273.15)))
    table = readings(wiener_values(45, diffusion=0.003) * pace[:, None], AGES)
    return table.assign(temperature=heat[table["unit"]])


LIFE_AT_60 = 1000 * np.exp(0.5 / BOLTZMANN * (1 / 333.15 - 1 / 373.15))


def test_temperature_gives_the_activation_energy_and_the_life_in_use_by_every_route(tmp_path):
    tables = {
        "measurements/r.csv": heated(),
        "limits.csv": pd.DataFrame({"parameter": ["value"], "limit": 10}),
    }
    asked = {"covariates": {"temperature": "arrhenius"}, "conditions_of_use": {"temperature": 60}}
    run = fl.run(make_project(tmp_path, tables, **asked))
    part = run.parts.iloc[0]
    assert "conditions_beyond_record" in set(run.findings["code"])
    fit = fl.fit_degradation(heated(), 10, covariates={"temperature": "arrhenius"})
    life = fit.life_at({"temperature": 60}).iloc[0]
    assert -1000 * BOLTZMANN * fit.effects().at[0, "coefficient"] == pytest.approx(0.5, rel=0.1)
    assert life["median_life"] == pytest.approx(LIFE_AT_60, rel=0.2)
    assert life["gamma_life_lower"] < life["gamma_life"] < life["median_life"]
    assert part["wear_life_in_use_lower"] == pytest.approx(life["gamma_life_lower"], rel=0.01)
    options = "--limit 10 --covariate temperature=arrhenius --at temperature=60"
    assert "temperature" in fleetlife("wear", tmp_path / "data/measurements/r.csv", *options.split()).out


def test_a_covariate_that_never_varies_is_refused():
    with refused("covariates_unusable"):
        fl.fit_degradation(heated().assign(temperature=80), 10, covariates={"temperature": "linear"})


@allows("reading_in_doubt", "wear_unseen")
def test_a_lot_that_wears_faster_is_found(tmp_path):
    lot = np.resize(["A", "B"], 40)
    tables = {
        "operating/log.csv": pd.DataFrame({"unit": range(40), "age": 500, "event": "running", "lot": lot}),
        "measurements/r.csv": readings(wiener_values() * np.where(lot == "B", 1.8, 1)[:, None], AGES),
        "limits.csv": pd.DataFrame({"parameter": ["value"], "limit": 10}),
    }
    with pytest.warns(fl.FleetlifeWarning, match=r"depends on lot: 'B' wears 1\.[789] times"):
        fl.run(make_project(tmp_path, tables))


@allows("reading_in_doubt")
def test_units_on_a_harsher_base_share_the_news():
    fleets = fleets_of(WearDesign(harsher=(4, 200, 3)), 1, 1)
    with pytest.warns(fl.FleetlifeWarning, match="host_wears_faster"):
        units = outcomes(fleets, assessed(fleets))
    harsh = units[units["host"] < "H04"]
    assert (harsh["left"] >= harsh["next_maintenance_in"]).mean() >= 0.8


def dated(values):
    table = readings(values, AGES)
    return part_data(None, table.assign(date=TODAY + pd.to_timedelta(table["age"], "D")), {"limit": [10.0]})


def test_a_step_shared_by_all_units_is_the_gauge():
    values = wiener_values()
    part = dated(values - 1.5 * (AGES >= 400))
    assert part.tidying["value"].gauge.size == pytest.approx(-1.5, abs=0.1)
    assert part.paths["value"].to_numpy().max() == pytest.approx(values.max(), abs=0.1)


@pytest.mark.parametrize("surge", [0, 0.03, 0.1])
def test_wear_that_speeds_up_in_all_units_is_not_the_gauge(surge):
    assert dated(wiener_values() + surge * np.maximum(AGES - 300, 0)).tidying["value"].gauge is None


def test_failures_teach_the_level_and_an_early_one_is_not_wear():
    rng = np.random.default_rng(0)
    level, seen = rng.normal(0.8, 0.07, 120), rng.uniform(0, 1.6, 120)
    wear, failed = np.r_[0.1, np.minimum(level, seen)], np.r_[True, level < seen]
    found = learn_level(wear, np.full(121, 0.02), failed)
    assert (found.level.mean, found.level.spread) == pytest.approx((0.8, 0.07), abs=0.025)
    assert found.by_wear[0] < 0.01 < 0.5 < np.median(found.by_wear)


@allows("reading_in_doubt")
def test_one_old_failure_hardly_moves_the_dates_and_all_figures_lie_on_one_curve():
    fleets = fleets_of(WearDesign(), 1, 1)
    old = {"unit": "OLD", "host": "H00", "date": TODAY - pd.Timedelta(1500, "D"), "event": "failed"}
    before, after = (assessed(fleets, more).units.set_index("unit") for more in (None, old | {"age": 3000}))
    assert (after["next_maintenance"] - before["next_maintenance"]).abs().dt.days.max() <= 30
    after = after[after[MEDIAN] > 100]
    assert (after["mean_residual_life"] / after[MEDIAN]).between(0.9, 1.2).all()
