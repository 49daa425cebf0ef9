"""The fit finds the clock that failures follow."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fleetlife as fl
from tests.limits.status_lists import codes, landing_fleet, run
from tests.support import allows


def clock_of(result):
    return tuple(result.parts.loc[0, ["ages_by", "ages_since"]])


@pytest.mark.parametrize("by", ["hours", "landings"])
@pytest.mark.parametrize("landings_times", [1, 1000], ids=["as logged", "on another scale"])
def test_the_right_counter_is_named_whatever_its_scale(tmp_path, by, landings_times):
    log = landing_fleet(by)
    result = run(tmp_path, log.assign(LSN=log["LSN"] * landings_times))
    assert clock_of(result) == (by, "new")
    assert result.parts.loc[0, "ages_by_chance"] > 0.95
    assert codes(result) == set()


def test_a_units_figures_are_those_of_a_fit_in_landings_at_its_own_ratio(tmp_path):
    log = landing_fleet("landings")
    failed = log["status"] == "failed"
    lives = stats.CensoredData(uncensored=log["LSN"][failed], right=log["LSN"][~failed])
    shape, _, scale = stats.weibull_min.fit(lives, 3, floc=0, scale=8000)
    units = run(tmp_path, log, ages_by="landings", distribution="weibull").units.merge(
        log, left_on="unit", right_on="serial"
    )
    landings = scale * ((units["LSN"] / scale) ** shape - np.log(0.9)) ** (1 / shape) - units["LSN"]
    assert units["age"].tolist() == units["TSN"].tolist()
    assert units["gamma_residual_life"].tolist() == pytest.approx(
        (landings * units["TSN"] / units["LSN"]).tolist(), rel=2e-3
    )


def test_ages_by_overrides_the_choice(tmp_path):
    log = landing_fleet("landings")
    named = run(tmp_path / "named", log, ages_by="hours", groups="none")
    alone = run(tmp_path / "alone", log.drop(columns="LSN"), groups="none")
    assert clock_of(named) == ("hours", "new")
    pd.testing.assert_frame_equal(named.units, alone.units)


def test_counters_in_step_change_nothing_and_give_no_warning(tmp_path):
    log = landing_fleet("landings", spread=(1.99, 2.01))
    both, alone = run(tmp_path / "both", log), run(tmp_path / "alone", log.drop(columns="LSN"))
    pd.testing.assert_frame_equal(both.units, alone.units)
    assert codes(both) == set()


def test_where_the_data_cannot_tell_the_bounds_hold_under_each(tmp_path):
    log = landing_fleet("hours", units=40).assign(status="running")

    def bounds(**settings):
        units = run(tmp_path / settings.get("ages_by", "auto"), log, **settings).units
        return units.set_index("unit")["gamma_residual_life_lower"].sort_index()

    by_hours, by_landings = bounds(ages_by="hours"), bounds(ages_by="landings")
    assert 0.1 < (by_landings < by_hours).mean() < 0.9
    assert bounds().tolist() == pytest.approx(np.minimum(by_hours, by_landings).tolist())


@allows("stored_models_used")
def test_a_stored_model_keeps_its_clocks(tmp_path):
    fitted = run(tmp_path, landing_fleet("landings", units=30))
    assert fitted.parts.loc[0, "ages_by_chance"] < 0.9
    units, stored = fitted.units, tmp_path / "kept.json"
    stored.write_bytes((fitted.report.parent / "models.json").read_bytes())
    pd.testing.assert_frame_equal(fl.run(tmp_path, models=stored).units, units)


@allows("ages_by_unused")
def test_a_clock_that_the_log_lacks_is_not_passed_over_in_silence(tmp_path):
    result = run(tmp_path, landing_fleet("hours").drop(columns="LSN"), ages_by="landings")
    assert codes(result) == {"ages_by_unused"}
    assert clock_of(result) == ("hours", "new")


@allows("units_off_the_clock")
def test_units_that_lack_the_clock_are_counted_and_keep_their_figures(tmp_path):
    log = landing_fleet("landings")
    log.loc[log.index[log["status"] == "running"][:3], "LSN"] = np.nan
    result = run(tmp_path, log)
    assert codes(result) == {"units_off_the_clock"}
    assert result.units["gamma_residual_life_lower"].notna().all()
