import numpy as np
import pandas as pd
import pytest

from benchmarks import bench_verdicts
from fleetlife._models.life.law import Law
from tests.assess.life.parts import assessed, codes, fitted, life_result, weibull_log
from tests.support import public_data, said

UNFAILED = {"age": [1000.0] * 10, "event": "running"}


@pytest.fixture(scope="module")
def model():
    return fitted(weibull_log())


def extension_of(log, model=None, **settings):
    return life_result(log, model, **settings).extension


def judged(model, **settings):
    return extension_of(weibull_log(), model, **settings)


def test_verdict_turns_at_the_bound_on_the_gamma_life_at_the_assigned_life(model):
    supported = judged(model, assigned_life=500).supported
    assert supported == pytest.approx(model.estimate.lower(Law.gamma_residual_life, 500, confidence=0.9))
    assert judged(model, assigned_life=500, extension=0.99 * supported).verdict == "extend"
    assert judged(model, assigned_life=500, extension=1.01 * supported).verdict == "not_enough_evidence"
    assert judged(model, assigned_life=500, extension=600).verdict == "do_not_extend"


def test_residual_life_at_the_assigned_life_is_not_b10_minus_that_life(model):
    found = life_result(weibull_log(), model, assigned_life=600, extension=40)
    assert found.distribution.b10 < 600
    assert found.extension.verdict == "extend"


def test_weibayes_extension_and_lead_test_by_hand():
    # No failure in 10 × 1,000 at shape 2 gives scale² ≥ 1e7 / ln 10.
    settings = {"weibayes_shape": 2, "assigned_life": 1000}
    result = life_result(UNFAILED, **settings, extension=300)
    found, fit = result.extension, result.distribution
    assert found.supported == pytest.approx(np.sqrt(1e6 - np.log(0.9) * 1e7 / np.log(10)) - 1000, rel=1e-5)
    assert (found.verdict, fit.b10, fit.mean_life) == ("not_enough_evidence", None, None)
    # 300 more needs a sum of squared ages of 15.08e6, so five units must reach 1,420.
    assert found.lead_test.units == 5
    assert 420 <= found.lead_test.further <= 1.06 * 420


def test_passing_the_lead_test_brings_the_extension():
    log = pd.DataFrame(weibull_log(units=40, oldest=700, seed=3))
    asked = {"assigned_life": 500, "distribution": "weibull"}
    asked["extension"] = 1.5 * extension_of(log, **asked).supported
    before = extension_of(log, **asked)
    oldest = log.loc[log["event"] == "running", "age"].nlargest(before.lead_test.units).index
    log.loc[oldest, "age"] += before.lead_test.further
    assert (before.verdict, extension_of(log, **asked).verdict) == ("not_enough_evidence", "extend")


def test_lead_test_takes_new_units_when_none_is_in_service():
    found = extension_of(
        {"age": [900, 1300, 1700, 2500]}, assigned_life=300, extension=250, distribution="weibull"
    )
    assert found.verdict == "not_enough_evidence"
    assert found.lead_test.reason.codes[0] == "on_verdicts.test_settles"
    assert '"new": true' in found.lead_test.reason.packed


def test_no_extension_far_beyond_the_observed_ages():
    crowd = {"age": [1000.0], "event": "running", "count": 100_000}
    found = extension_of(crowd, assigned_life=1000, extension=800)
    assert (found.verdict, found.supported) == ("not_enough_evidence", 500)
    assert "beyond_reach" in said(found.reason)
    assert found.lead_test.age >= 1800 / 1.5
    # `max_reach` alone holds it back, so the leaders need only reach 1,800 / 1.5.
    assert found.lead_test.units == 5
    assert 200 <= found.lead_test.further <= 1.06 * 200
    further = assessed(crowd, assigned_life=1000, extension=800, max_reach=2)
    assert further.result.extension.verdict == "extend"
    assert "extension_beyond_oldest_age" in codes(further, "assumption")


def test_a_named_law_that_does_not_describe_the_lives_grants_no_more_than_they_do():
    rows = pd.read_csv(public_data("life/defective_sample.csv"))
    log = {"age": rows["time"], "event": np.where(rows["category"] == "F", "failed", "running")}
    model = fitted(log, distribution="weibull")
    near, far = (extension_of(log, model, assigned_life=700, extension=more) for more in (10, 5000))
    assert (near.verdict, far.verdict) == ("extend", "not_enough_evidence")
    unnamed = extension_of(log, assigned_life=700).supported
    assert near.supported == pytest.approx(min(unnamed, near.evidence[0].supported))
    assert [row.source for row in near.evidence] == ["law", "failures"]


def test_years_are_judged_on_a_calendar_clock(model):
    calendar = {"clock": "calendar", "age_unit": "days", "assigned_years": 1, "extension_years": 0.1}
    in_years, in_days = judged(model, **calendar), judged(model, assigned_life=365.25, extension=36.525)
    assert in_years.verdict == in_days.verdict == "extend"
    assert in_years.supported == pytest.approx(in_days.supported)
    assert judged(model, **calendar, assigned_life=380).requested == pytest.approx(380 - 365.25)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({}, "not_requested"),
        ({"extension": 100}, "no_assigned_life"),
        ({"extension_years": 1}, "no_assigned_years"),
    ],
)
def test_a_request_that_cannot_be_judged_says_why(model, settings, cause):
    found = judged(model, **settings)
    assert found.verdict == ""
    assert cause in (*said(found.reason), found.reason.figures.get("cause"))


def test_extend_is_rarely_wrong():
    _, supported, _ = bench_verdicts.outcomes(bench_verdicts.DESIGNS[1], parts=30).T
    assert np.mean(supported > 1) <= 0.1
    assert np.median(supported) > 0.3


def two_cohorts(lead_scale, line_scale):
    rng = np.random.default_rng(2)
    life = rng.weibull(3, 120) * np.repeat([lead_scale, line_scale], 60)
    watched = np.r_[rng.uniform(7000, 9000, 60), rng.uniform(1500, 4000, 60)]
    events = np.where(life < watched, "failed", "running")
    return {"age": np.minimum(life, watched), "event": events, "cohort": np.repeat(["lead", "line"], 60)}


def test_gently_used_lead_units_do_not_vouch_for_the_line():
    # For the line units, the true 90% residual life at 3,000 is 231.
    log = two_cohorts(15000, 4000)
    found = life_result(log, assigned_life=3000, extension=500)
    assert found.extension.verdict != "extend"
    assert found.extension.supported < 231
    line = {name: values[60:] for name, values in log.items()}
    alone = life_result(line).units.lower
    assert found.units.lower[-len(alone) :] == pytest.approx(alone)


def test_hard_worked_lead_units_do_not_condemn_the_line():
    assert (
        extension_of(two_cohorts(2500, 15000), assigned_life=3000, extension=1500).verdict
        == "not_enough_evidence"
    )


def test_cohorts_that_are_only_inspected_differently_are_not_called_different():
    rng = np.random.default_rng(0)
    inspected = np.r_[rng.uniform(4000, 6000, 80), rng.uniform(1500, 4000, 80)]
    failed = 4000 * rng.weibull(3, 160) < inspected
    log = {
        "age": inspected,
        "event": np.where(failed, "failed", "running"),
        "cohort": np.repeat(["lead", "line"], 80),
    }
    assert life_result(log | {"last_good_age": np.where(failed, 0, np.nan)}).lead.log_rank_p is None
