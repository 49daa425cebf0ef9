from dataclasses import asdict, is_dataclass, replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.assess.life.parts import assessed, figures_of, fitted, life_result, planned, weibull_log
from tests.support import part_data, said


def curves_of(log, model, **settings):
    """Only a model whose causes are distinct from wear hands its curves on."""
    return assessed(log, replace(model, other_causes=model.all_causes), **settings).curves


def test_figures_count_from_each_units_last_renewal():
    log = {"unit": list("aab"), "age": [700, 900, 900], "event": ["renewed", "running", "running"]}
    model = fitted(weibull_log(), distribution="weibull")
    units, curves = life_result(log, model, horizon=100).units, curves_of(log, model, horizon=100)
    peer = stats.weibull_min(model.law.params["shape"], scale=model.law.params["scale"])
    ages = np.array([200, 900])
    life = peer.isf(0.9 * peer.sf(ages)) - ages
    assert units.gamma == pytest.approx(life)
    assert units.failure_probability == pytest.approx(1 - peer.sf(ages + 100) / peer.sf(ages))
    assert units.reach == pytest.approx((ages + life) / model.estimate.oldest_age)
    assert (units.lower < units.gamma).all()
    assert curves.estimate(units.gamma[:, None]) == pytest.approx(0.9)
    assert curves.lower(units.lower[:, None]) == pytest.approx(0.9, rel=1e-4)


def test_a_figure_beyond_the_observed_ages_says_so():
    units = life_result({"age": [100, 3000], "event": "running"}, fitted(weibull_log())).units
    assert ["beyond_oldest_age" in said(reason) for reason in units.reason] == [False, True]


def test_without_failures_there_is_only_a_bound():
    units = life_result({"age": [500, 800], "event": "running"}).units
    assert np.isnan([units.mean, units.gamma, units.failure_probability]).all()
    assert (units.lower > 0).all()
    assert set(units.basis) == {"weibayes"}


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        (part_data(measurements={"unit": "a", "age": [1, 2], "value": 1}), "no_log"),
        (part_data({"age": [5, 5, 5, 5, 2], "event": ["failed"] * 4 + ["running"]}), "give_last_good_age"),
        (part_data({"age": [0, 0], "event": "running"}), "obstacle_met"),
    ],
)
def test_a_part_with_nothing_to_fit_says_why(part, cause):
    found = life_result(part, assigned_life=3, extension=1, planned_cost=1, failure_cost=5)
    assert set(found.units.basis) == {""}
    assert all(cause in said(reason) for reason in found.units.reason)
    assert found.extension.verdict == "not_enough_evidence"
    assert (curves_of(part, fitted(part)).lower(np.ones((len(found.units), 2))) == 1).all()


def test_neither_time_unit_nor_counts_change_anything():
    log = pd.DataFrame(weibull_log(units=40)).assign(count=2)
    settings = {"assigned_life": 500, "extension": 20, "horizon": 200}
    counted = planned(log, **settings)
    rows = pd.concat([log, log[::-1]], ignore_index=True)
    repeated = planned(
        rows.assign(age=rows["age"] * 1e6, count=1), **{key: 1e6 * value for key, value in settings.items()}
    )
    assert repeated.life.extension.supported / 1e6 == pytest.approx(
        counted.life.extension.supported, rel=1e-4
    )
    pd.testing.assert_frame_equal(
        *(
            found.plan.spares.by_period.frame().drop(columns="operating_time")
            for found in (counted, repeated)
        ),
        rtol=1e-3,
    )


def holds_infinity(value):
    if is_dataclass(value):
        return any(map(holds_infinity, vars(value).values()))
    if isinstance(value, tuple):
        return any(map(holds_infinity, value))
    return np.asarray(value).dtype.kind == "f" and np.isinf(value).any()


def test_tables_hold_nothing_infinite_and_kaplan_meier_is_right():
    from lifelines import KaplanMeierFitter

    log = weibull_log(units=15, seed=5)
    result = planned(log, planned_cost=1, failure_cost=8)
    found = result.life
    fit = found.distribution
    assert all(
        map(
            len,
            (
                fit.ranking,
                fit.b_lives,
                fit.curves,
                fit.probability_plot.points,
                result.plan.replacement.costs,
            ),
        )
    )
    # A parameter's open bound and an open span of extensions are never drawn, and stay infinite.
    extension = replace(found.extension, stretches=(), evidence=())
    assert not holds_infinity(
        replace(found, distribution=replace(fit, parameter_bounds=()), extension=extension)
    )
    steps, peer = fit.observed, KaplanMeierFitter().fit(log["age"], log["event"] == "failed")
    assert steps.survival == pytest.approx(peer.predict(steps.age).to_numpy())


def test_constant_rate_is_failures_over_exposure_with_a_chi_square_bound():
    log = weibull_log()
    failures, exposure = (log["event"] == "failed").sum(), log["age"].sum()
    upper = stats.chi2.ppf(0.9, 2 * failures + 2) / (2 * exposure)
    assert fitted(log).constant_rate(0.9) == pytest.approx((failures / exposure, upper, True), rel=1e-4)
    assert not fitted(weibull_log(shape=0.9)).constant_rate(0.9)[2]
    unfailed = fitted({"age": [400, 600], "event": "running"})
    assert unfailed.constant_rate(0.9) == (None, pytest.approx(np.log(10) / 1000, rel=1e-5), False)
    assert fitted(part_data()).constant_rate(0.9) == (None, None, False)


class TestWearModes:
    log = pd.DataFrame(weibull_log()).assign(unit=lambda rows: rows.index.astype(str))
    log["mode"] = np.where(log["event"] == "failed", np.resize(["Leak", "Leak", "short"], len(log)), "")
    running = log.loc[log["event"] == "running", "unit"].tolist()

    def outlook(self, parameter, **settings):
        readings = {"unit": self.running[1:], "parameter": parameter, "age": 1.0, "value": 1.0}
        part = part_data(self.log, readings, {"parameter": [parameter], "limit": 5})
        return assessed(part, distribution="weibull", assigned_life=500, **settings)

    def test_a_cause_that_readings_predict_is_left_out_for_units_with_readings(self):
        outlook, every = self.outlook("leak"), self.outlook("noise")
        others = self.log.assign(event=self.log["event"].mask(self.log["mode"] == "Leak", "removed"))
        found, plain = outlook.result, every.result
        unread = np.array(sorted(self.running)) == self.running[0]
        expected = np.where(
            unread, plain.units.gamma, life_result(others, distribution="weibull").units.gamma
        )
        assert found.units.gamma == pytest.approx(expected)
        assert outlook.distinct
        assert not every.distinct
        assert [mode.mode for mode in found.modes.fits if mode.by_readings] == ["Leak"]
        np.testing.assert_equal(*(asdict(replace(one, units=None, modes=None)) for one in (found, plain)))

    def test_wear_modes_can_be_listed(self):
        listed = self.outlook("noise", wear_modes=["leak"])
        np.testing.assert_array_equal(listed.result.units.gamma, self.outlook("leak").result.units.gamma)

    def test_a_listed_mode_that_no_failure_has_is_pointed_out(self):
        outlook = self.outlook("noise", wear_modes=["leek"])
        assert figures_of(outlook, "wear_mode_not_logged", "assumption") == {"mode": "leek"}
