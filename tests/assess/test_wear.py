import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

import fleetlife as fl
from fleetlife._assess.verdict.wear_limits import WearLimits
from fleetlife._assess.wear.wear_result import assess_wear
from fleetlife._fit.part_models import PartModels, fit_part
from fleetlife._fit.wear.part_wear import fit_part_wear
from fleetlife._fleet.roster import build_roster
from fleetlife._plan.part_result import assess_part
from fleetlife._settings.project import PartSettings
from tests.models.stored import through_json
from tests.support import allows, part_data, said
from tests.wear_support import AGES, readings, wiener_values

GAIN = readings(wiener_values(9), AGES).assign(parameter="gain")
RIPPLE = readings(wiener_values(9, seed=1), AGES).assign(parameter="ripple")


def part_with(*tables, operating=None):
    return part_data(operating, pd.concat(tables), {"parameter": ["gain", "ripple"], "limit": 10.0})


def outlook(part, fitted_to=None, **chosen):
    settings = PartSettings(**{"wear_model": "wiener", "horizon": 450} | chosen)
    stored = through_json("wear", fit_part_wear(fitted_to or part, settings, None, {}))
    roster = build_roster(part, settings, date(2026, 1, 1))
    return assess_wear(part, roster, stored, settings)


def lives(part, **chosen):
    return outlook(part, **chosen).result.units


def test_two_parameters_multiply_and_the_worse_one_is_named():
    gain, ripple, both = (lives(part_with(*tables)) for tables in ([GAIN], [RIPPLE], [GAIN, RIPPLE]))
    spared = (1 - gain.failure_probability) * (1 - ripple.failure_probability)
    assert both.failure_probability == pytest.approx(1 - spared)
    assert (
        both.basis.tolist()
        == np.where(gain.gamma < ripple.gamma, "gain (wiener)", "ripple (wiener)").tolist()
    )


def test_the_figures_lie_on_the_survival_curves():
    found = outlook(part_with(GAIN), wear_model="auto", gamma=0.8, inspection_risk=0.02)
    units = found.result.units
    at = np.column_stack([units.gamma, units.median, units.time_to_risk])
    assert found.curves.estimate(at) == pytest.approx(np.tile([0.8, 0.5, 0.98], (9, 1)), abs=2e-3)
    assert found.curves.lower(units.lower[:, None]) == pytest.approx(0.8, abs=2e-3)


def test_life_counts_from_the_rosters_age_and_unread_time_is_no_comfort():
    log = {"unit": [0, 1], "age": [600, 5000], "event": "running"}
    read, later = lives(part_with(GAIN)), lives(part_with(GAIN, operating=log))
    assert later.gamma[0] == pytest.approx(read.gamma[0] - 100, rel=1e-3)
    assert (later.gamma[1], later.past_limit[1]) == (0, False)
    assert "maybe_at_limit" in said(later.reason[1])


def test_a_stored_model_serves_new_units_and_owns_up_to_a_new_parameter():
    part = part_with(GAIN, RIPPLE, operating={"unit": ["new"], "age": [0], "event": "running"})
    found = outlook(part, fitted_to=part_with(GAIN)).result
    *_, new = found.units
    assert new.median == pytest.approx(1000, rel=0.1)
    assert {one.name: one.model for one in found.parameters} == {"gain": "wiener", "ripple": ""}
    assert all("no_wear_model" in said(reason) for reason in found.units.reason)


def test_without_a_model_a_unit_past_its_limit_still_says_so():
    units = lives(part_with(readings([[2.0], [3.0], [12.0]], [100]).assign(parameter="gain")))
    assert units.basis.tolist() == ["", "", "gain (limit)"]
    assert units.gamma.tolist() == pytest.approx([np.nan, np.nan, 0], nan_ok=True)
    assert "too_few_readings" in said(units.reason[0])


def test_a_figure_beyond_the_set_horizon_is_empty():
    units = lives(part_with(GAIN), wear_horizon=50, age_unit="hours")
    assert np.isnan([units.gamma, units.mean]).all()
    assert all("limit_beyond_horizon" in said(reason) for reason in units.reason)
    assert np.isinf(units.time_to_risk).all()


def test_an_empty_roster_and_a_part_with_no_readings_are_no_trouble():
    gone = part_with(GAIN, operating={"unit": range(9), "age": 500, "event": "removed"})
    assert len(lives(gone)) == 0
    unread = part_data({"unit": ["a"], "age": [5], "event": "running"})
    assert lives(unread, fitted_to=part_with(GAIN)).basis.tolist() == [""]


def test_the_band_of_the_most_urgent_unit_meets_the_limit_at_its_residual_lives():
    found = outlook(part_with(GAIN), wear_model="random_slope").result
    urgent, band = found.units.lower.argmin(), found.most_urgent[0].band
    assert found.most_urgent[0].unit == str(urgent)
    crossings = [np.interp(10, edge, band.age) - 500 for edge in (band.high, band.median)]
    assert crossings == pytest.approx([found.units.gamma[urgent], found.units.median[urgent]], rel=0.01)


@pytest.mark.parametrize("today", ["2026-05-31", "2026-11-30"])
def test_residual_life_follows_the_season_ahead(today):
    """Wear is summed day by day, 60% above its mean in July, and reaches the limit 100 days on."""
    random, rows = np.random.default_rng(0), []
    for unit, served in enumerate(random.integers(1100, 1500, 30)):
        days = pd.date_range(end=pd.Timestamp(today) + pd.Timedelta(100, "D"), periods=served + 101)
        wear = np.cumsum(1 + 0.6 * np.sin(2 * np.pi * (days.dayofyear.to_numpy() - 105) / 365.25))
        history = pd.DataFrame({"unit": unit, "date": days, "age": 2.0 * np.arange(len(days))})
        history["value"] = 10 * wear / wear[-1] + random.normal(0, 0.03, len(days))
        rows.append(history[days.is_month_end & (days <= today)])
    part = part_data(None, pd.concat(rows), {"nominal": [0.0], "limit": 10.0})
    settings = PartSettings()
    stored = json.loads(json.dumps(fit_part(part, settings).to_dict()))
    units = assess_part(part, PartModels.from_dict("pump", stored), settings, date.fromisoformat(today)).units
    assert np.median(units.median_residual_life) == pytest.approx(200, rel=0.03)
    assert (units.gamma_residual_life < 200).mean() >= 0.7
    assert (units.next_inspection_in < 200).all()


@pytest.mark.parametrize("model", ["level_curve", "age_curve"])
@allows("wear_unseen")
def test_a_learnt_curve_survives_storing(model):
    part = part_with(GAIN)
    stored = lives(part, wear_model=model)
    fresh = fl.fit_degradation(GAIN, limit=10, model=model).residual_life()
    assert stored.gamma == pytest.approx(fresh["gamma_residual_life"].to_numpy(), rel=1e-3)


@pytest.mark.parametrize(("last_value", "unread", "others"), [(9.5, 0, 0), (2.0, 0, 1), (9.5, 1, 1)])
def test_a_failure_counts_against_age_only_if_the_readings_do_not_explain_it(last_value, unread, others):
    failing = readings(np.linspace(0, last_value, len(AGES)), AGES).assign(unit=9, parameter="gain")
    log = pd.DataFrame(
        {"unit": range(11), "age": [500] * 9 + [510, 10], "event": ["running"] * 9 + ["failed"] * 2}
    )[: 10 + unread]
    part, settings = part_with(GAIN, failing, operating=log), PartSettings()
    units = assess_part(part, fit_part(part, settings), settings, date(2026, 1, 1)).units.frame()
    # No unit can wear out within the horizon of 51, so the chance is that of the others in 5,000 hours.
    assert units["failure_probability"].to_numpy() == pytest.approx(others * 51 / 5000, abs=3e-4)
    assert units["basis"].str.startswith("gain (").all()


def test_units_that_ran_through_the_extension_do_not_count_against_it():
    # All are at 500 and half worn, so none reached its limit between 200 and 400.
    part, settings = part_with(GAIN), PartSettings(assigned_life=200)
    limits = WearLimits.of(outlook(part), False, build_roster(part, settings, date(2026, 1, 1)), settings)
    assert 500 - 200 < limits.lower(200, 0.9, 0.9) < limits.upper(200, 0.9, 0.9)
    assert limits.upper(200, 0.9, 0.9) < 750
