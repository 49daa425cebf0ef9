from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

from tests.assess.life.parts import assessed, codes, figures_of, fitted, life_result, planned, weibull_log
from tests.support import log_rank, public_data, said


@pytest.mark.parametrize(
    ("name", "age", "sound"),
    [("shock_absorber", "miles", "Censored"), ("device_g", "kilocycles", "Suspended")],
)
def test_modes_apart_and_combined_match_scipy(name, age, sound):
    rows = pd.read_csv(public_data(f"life/{name}.csv"))
    mode = rows["mode"].replace(sound, "")
    log = {"age": rows[age], "mode": mode, "event": np.where(mode == "", "running", "failed")}
    *apart, both = life_result(log, distribution="weibull").modes.fits
    peers = {}
    for one in apart:
        lives = stats.CensoredData.right_censored(rows[age], mode != one.mode)
        peers[one.mode] = stats.weibull_min(*stats.weibull_min.fit(lives, floc=0))
        assert one.b10 == pytest.approx(peers[one.mode].ppf(0.1), rel=1e-3)

    def survival(t):
        return np.prod([peer.sf(t) for peer in peers.values()])

    last = 5 * rows[age].max()
    assert len(peers) == 2
    assert both.b10 == pytest.approx(optimize.brentq(lambda t: survival(t) - 0.9, 0, last), rel=1e-3)
    assert both.mean_life == pytest.approx(integrate.quad(survival, 0, last)[0], rel=1e-3)
    assert both.b10_lower <= 1.001 * min(one.b10_lower for one in apart)


def test_old_units_get_the_wear_out_that_a_single_law_would_hide():
    rows = pd.read_csv(public_data("life/device_g.csv"))
    mode = rows["mode"].replace("Suspended", "")
    log = {"age": rows["kilocycles"], "mode": mode, "event": np.where(mode == "", "running", "failed")}
    model = fitted(log)
    found = life_result(log, model, horizon=1)
    unit, (surge, wear) = next(iter(found.units)), (estimate.law for estimate in model.modes.values())

    def lasts(further):
        return surge.conditional_survival(300, further) * wear.conditional_survival(300, further)

    assert (unit.basis, lasts(unit.gamma)) == ("modes combined", pytest.approx(0.9))
    assert unit.mean == pytest.approx(integrate.quad(lasts, 0, 5000)[0], rel=1e-4)
    assert 0 < unit.lower < unit.gamma
    assert planned(log, model, horizon=1).plan.spares.expected == pytest.approx(8 * (1 - lasts(1)), rel=0.05)


@pytest.fixture(scope="module")
def motors():
    rows = pd.read_csv(public_data("life/motor_insulation.csv")).query("temp > 150").reset_index()
    # The published fit adds 273.2 to the temperature, not 273.15.
    return {
        "age": rows["time"],
        "event": np.where(rows["status"], "failed", "running"),
        "temp": rows["temp"] + 0.05,
    }


def test_motor_insulation_matches_its_published_fit(motors):
    model = fitted(motors, covariates={"temp": "arrhenius"}, distribution="lognormal")
    effects = model.all_causes.effects
    assert (effects.intercept, *effects.slopes, effects.sigma) == pytest.approx(
        (-10.471, 8.322, 0.604), abs=6e-4
    )
    assert effects.log_likelihood == pytest.approx(-145.9, abs=0.05)

    fleet = {"age": [1000, 1000, 1000, 1000], "event": "running", "temp": [130.05, 180.05, 200.05, np.nan]}
    units = life_result(fleet, model, covariates={"temp": "arrhenius"}).units
    peer = stats.lognorm(0.604, scale=np.exp(-10.471 + 8322 / (273.2 + np.array([130, 180, 200]))))
    assert units.gamma[:3] == pytest.approx(peer.isf(0.9 * peer.sf(1000)) - 1000, rel=0.005)
    assert units.gamma[3] == pytest.approx(model.law.gamma_residual_life(1000, 0.9))
    doubt = units.gamma / units.lower
    assert doubt[0] > doubt[1] > 1
    assert "covariates_outside" in said(units.reason[0])
    assert "covariates_missing" in said(units.reason[3])


def test_regression_takes_a_failure_at_the_age_of_entry(motors):
    entry = motors["age"].where(motors["age"].index == 0, 0)
    model = fitted(motors | {"entry_age": entry}, covariates={"temp": "arrhenius"}, distribution="lognormal")
    assert model.all_causes.effects.failures == 17


def test_a_harsh_base_shortens_its_units_lives_and_governs_the_verdict():
    mild, harsh = (pd.DataFrame(weibull_log(units=150, seed=seed)) for seed in (1, 2))
    log = pd.concat(
        [mild.assign(base="north"), harsh.assign(base="coast", age=harsh["age"] / 2)], ignore_index=True
    )
    settings = {"covariates": {"base": "category"}, "distribution": "weibull", "assigned_life": 300}
    model = fitted(log, **settings)
    found = life_result(log, model, **settings)
    (effect,) = found.covariates.terms
    truth = np.log(0.5 if "coast" in effect.term else 2)
    assert effect.lower < truth < effect.upper
    fleet = {"age": [300, 300], "event": "running", "base": ["north", "coast"]}
    north, coast = life_result(fleet, model, **settings).units.lower
    assert north > 2 * coast
    assert found.extension.supported == pytest.approx(coast)


@pytest.mark.parametrize(
    ("covariates", "cause"),
    [
        ({"tmep": "linear"}, "unknown_covariate"),
        ({"base": "linear"}, "no_numbers"),
        ({"base": "category"}, "too_few_levels"),
        ({"temp": "linear", "double": "linear"}, "covariates_alike"),
    ],
)
def test_covariates_that_cannot_be_used_say_why(covariates, cause):
    log = pd.DataFrame(weibull_log()).assign(base="north", temp=np.arange(120), double=2 * np.arange(120))
    outlook = assessed(log, covariates=covariates, distribution="weibull")
    assert figures_of(outlook, "covariates_unused", "warning")["cause"]["code"] == f"on_fits.{cause}"
    assert not np.isnan(outlook.result.units.gamma).any()


def lives(age, failed, entry=0.0):
    return pd.DataFrame(
        {"age": age, "failed": failed, "entry_age": entry, "count": 1, "last_good_age": np.nan}
    )


def test_log_rank_matches_scipy():
    logs = [weibull_log(seed=seed) for seed in (1, 2)]
    peer = stats.logrank(
        *(stats.CensoredData.right_censored(log["age"], log["event"] != "failed") for log in logs)
    )
    assert log_rank(*(lives(log["age"], log["event"] == "failed") for log in logs)) == pytest.approx(
        peer.pvalue
    )


def test_log_rank_counts_a_unit_only_from_its_entry():
    # At age 1, two units face one; at age 3, after the late entry, one faces two.
    first, second = lives([1.0, 3.0], True), lives([5.0, 5.0], False, entry=[0.0, 2.0])
    assert log_rank(first, second) == pytest.approx(stats.chi2.sf((2 - 1) ** 2 / (4 / 9), 1))


def test_lead_units_ahead_and_the_day_the_line_catches_up():
    log = {"age": [3000, 2500, 1000, 1400], "event": "running", "cohort": ["lead", "lead", "line", ""]}
    lead = life_result(log, usage_per_day=16).lead
    assert (lead.ahead, lead.caught_up, lead.log_rank_p) == (1600, date(2026, 10, 8), None)
    assert life_result(log, lead_severity=2).lead.ahead == 4600


def test_severity_puts_lead_hours_on_the_line_scale():
    log = pd.DataFrame(weibull_log(units=200)).assign(cohort=np.resize(["lead", "line"], 200))
    factor = np.where(log["cohort"] == "lead", 3, 1)
    harder = log.assign(age=log["age"] / factor)
    assert "cohorts_differ" in codes(assessed(harder, distribution="weibull"), "warning")
    plain = life_result(log, distribution="weibull")
    severe = life_result(harder, distribution="weibull", lead_severity=3)
    assert severe.lead.log_rank_p >= 0.05
    in_service = (log["event"] == "running").to_numpy()
    assert severe.units.lower * factor[in_service] == pytest.approx(plain.units.lower)


def test_replacement_age_or_run_to_failure():
    costs = {"planned_cost": 1, "failure_cost": 10}
    worn = planned(weibull_log(), distribution="weibull", **costs).plan.replacement
    assert (worn.policy, worn.age) == ("replace_at_age", pytest.approx(355, rel=0.15))
    ageless = planned(weibull_log(), distribution="exponential", **costs).plan.replacement
    assert ageless.policy == "run_to_failure"
    one_cost = planned(weibull_log(), distribution="weibull", planned_cost=1)
    assert one_cost.plan.replacement is None
    assert figures_of(one_cost, "no_replacement_age", "info") == {"has_both_costs": False}


def test_the_replacement_age_is_that_of_the_harshest_conditions():
    rng, base = np.random.default_rng(0), np.repeat(["hot", "cold"], 2000)
    life, watched = np.where(base == "hot", 1500, 6000) * rng.weibull(2, 4000), rng.uniform(200, 3000, 4000)
    log = {
        "age": np.minimum(life, watched),
        "event": np.where(life < watched, "failed", "running"),
        "base": base,
    }
    found = planned(
        log, covariates={"base": "category"}, distribution="weibull", planned_cost=1, failure_cost=5
    )
    # For a Weibull shape of 2 and a cost ratio of 5, the best age is 0.51 of the scale.
    assert found.plan.replacement.age == pytest.approx(0.51 * 1500, rel=0.1)
