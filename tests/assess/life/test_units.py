import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fleetlife._core.results import GAMMA, LOWER, MEAN
from tests.assess.life.parts import assessed, fitted, notes, weibull_log
from tests.support import part_data


def test_figures_count_from_each_units_last_renewal():
    log = {"unit": list("aab"), "age": [700, 900, 900], "event": ["renewed", "running", "running"]}
    model = fitted(weibull_log(), distribution="weibull")
    outlook = assessed(log, model, horizon=100)
    peer = stats.weibull_min(model.law.params["shape"], scale=model.law.params["scale"])
    ages, units = np.array([200, 900]), outlook.units
    life = peer.isf(0.9 * peer.sf(ages)) - ages
    assert units[GAMMA].to_numpy() == pytest.approx(life)
    assert units["failure_probability"].to_numpy() == pytest.approx(1 - peer.sf(ages + 100) / peer.sf(ages))
    assert units["life_reach"].to_numpy() == pytest.approx((ages + life) / model.estimate.oldest_age)
    assert (units[LOWER] < units[GAMMA]).all()
    assert outlook.survival(units[[GAMMA]].to_numpy()) == pytest.approx(0.9)
    assert outlook.survival_lower(units[[LOWER]].to_numpy()) == pytest.approx(0.9)


def test_a_figure_beyond_the_observed_ages_says_so():
    units = assessed({"age": [100, 3000], "event": "running"}, fitted(weibull_log())).units
    assert ["times the oldest" in reason for reason in units["reason"]] == [False, True]


def test_without_failures_there_is_only_a_bound():
    units = assessed({"age": [500, 800], "event": "running"}).units
    assert units[[MEAN, GAMMA, "failure_probability"]].isna().all(axis=None)
    assert (units[LOWER] > 0).all()
    assert set(units["basis"]) == {"weibayes"}


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        (part_data(measurements={"unit": "a", "age": [1, 2], "value": 1}), "no operating log"),
        (part_data({"age": [5, 5, 5, 5, 2], "event": ["failed"] * 4 + ["running"]}), "tied"),
        (part_data({"age": [0, 0], "event": "running"}), "operating time"),
    ],
)
def test_a_part_with_nothing_to_fit_says_why(part, cause):
    outlook = assessed(part, assigned_life=3, extension=1, planned_cost=1, failure_cost=5)
    assert set(outlook.units["basis"]) == {""}
    assert outlook.units["reason"].str.contains(cause).all()
    assert outlook.findings.summary["verdict"] == "not_enough_evidence"
    assert (outlook.survival_lower(np.ones((len(outlook.units), 2))) == 1).all()


def test_neither_time_unit_nor_counts_change_anything():
    log = pd.DataFrame(weibull_log(units=40)).assign(count=2)
    settings = {"assigned_life": 500, "extension": 20, "horizon": 200}
    counted = assessed(log, **settings).findings
    rows = pd.concat([log, log[::-1]], ignore_index=True)
    repeated = assessed(
        rows.assign(age=rows["age"] * 1e6, count=1), **{key: 1e6 * value for key, value in settings.items()}
    ).findings
    assert repeated.summary["supported_extension"] / 1e6 == pytest.approx(
        counted.summary["supported_extension"], rel=1e-4
    )
    pd.testing.assert_frame_equal(
        *(found.tables["forecast"].drop(columns="operating_time") for found in (counted, repeated)), rtol=1e-3
    )


def test_tables_hold_nothing_infinite_and_kaplan_meier_is_right():
    from lifelines import KaplanMeierFitter

    log = weibull_log(units=15, seed=5)
    tables = assessed(log, planned_cost=1, failure_cost=8).findings.tables
    assert {"ranking", "b_lives", "life_curves", "probability_points", "replacement_costs"} <= set(tables)
    assert not any(np.isinf(table.select_dtypes(float)).any(axis=None) for table in tables.values())
    steps, peer = tables["survival_steps"], KaplanMeierFitter().fit(log["age"], log["event"] == "failed")
    assert steps["survival"].to_numpy() == pytest.approx(peer.predict(steps["age"]).to_numpy())


def test_constant_rate_is_failures_over_exposure_with_a_chi_square_bound():
    log = weibull_log()
    failures, exposure = (log["event"] == "failed").sum(), log["age"].sum()
    upper = stats.chi2.ppf(0.9, 2 * failures + 2) / (2 * exposure)
    assert fitted(log).constant_rate(0.9) == pytest.approx((failures / exposure, upper, True), rel=1e-4)
    assert not fitted(weibull_log(shape=0.9)).constant_rate(0.9)[2]
    unfailed = fitted({"age": [400, 600], "event": "running"})
    assert unfailed.constant_rate(0.9) == (None, pytest.approx(np.log(10) / 1000), False)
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
        expected = assessed(others, distribution="weibull").units[GAMMA]
        expected[self.running[0]] = every.units.loc[self.running[0], GAMMA]
        assert outlook.units[GAMMA].to_numpy() == pytest.approx(expected.to_numpy())
        found, plain = outlook.findings.summary, every.findings.summary
        assert (found["distinct_from_wear"], plain["distinct_from_wear"]) == (True, False)
        assert found | {"distinct_from_wear": False} == plain

    def test_wear_modes_can_be_listed(self):
        listed = self.outlook("noise", wear_modes=["leak"])
        assert listed.units[GAMMA].equals(self.outlook("leak").units[GAMMA])

    def test_a_listed_mode_that_no_failure_has_is_pointed_out(self):
        assert "leek" in notes(self.outlook("noise", wear_modes=["leek"]), "assumption")
