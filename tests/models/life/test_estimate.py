import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from fleetlife._assess.life.distribution import ageing_regime
from fleetlife._models.life.contour import widening
from fleetlife._models.life.estimate import LifeEstimate, estimate_life
from fleetlife._models.life.families import FAMILIES
from fleetlife._models.life.law import Law
from fleetlife._models.life.likelihood import log_likelihood
from fleetlife._models.stored import from_stored, to_stored
from tests.life_data import TYPICAL, censored, every_kind_of_row, life_table, sample_of

WEIBULL = Law.named("weibull", TYPICAL["weibull"])
AGES = np.array([0.0, 500, 1500])


def estimated(table, *settings):
    return estimate_life(sample_of(table), *settings)


def lower_life(estimate, ages=AGES, confidence=0.9):
    return estimate.lower(Law.gamma_residual_life, ages, confidence=confidence)


def inspected_once(units, seed):
    random = np.random.default_rng(seed)
    age = random.uniform(850, 1100, units)
    failed = 1000 * random.weibull(9, units) < age
    return life_table(age, failed, last_good_age=np.where(failed, 0.0, np.nan))


def test_the_bound_holds_its_confidence_on_units_inspected_once():
    truth = Law.named("weibull", {"shape": 9, "scale": 1000}).gamma_residual_life(700)
    bounds = [lower_life(estimated(inspected_once(40, seed), "weibull"), 700) for seed in range(100)]
    assert 0.84 <= np.mean(np.array(bounds) < truth) <= 0.96


@pytest.mark.parametrize("confidence", [0.8, 0.99])
@pytest.mark.parametrize("table", [censored(WEIBULL, 25), every_kind_of_row(WEIBULL, 300)])
def test_the_bound_is_about_where_the_profile_likelihood_has_fallen_far_enough(table, confidence):
    sample, age = sample_of(table), 700.0
    estimate = estimate_life(sample, "weibull")
    life = float(lower_life(estimate, age, confidence))

    def loss(log_shape):
        shape = np.exp([[log_shape]])
        scale = age * (((1 + life / age) ** shape - 1) / -np.log(0.9)) ** (1 / shape)
        return -log_likelihood(WEIBULL.family, (shape, scale), sample)[0, 0]

    profile = optimize.minimize_scalar(loss, bounds=(-2, 3.5), method="bounded")
    # The sample's quantile and the profile's agree to first order.
    root = np.sqrt(2 * (estimate.log_likelihood + profile.fun))
    assert root == pytest.approx(stats.norm.ppf(confidence) * widening(sample, 2), abs=0.2)


@pytest.mark.parametrize("name", FAMILIES)
def test_bounds_surround_the_estimate_and_widen_with_confidence(name):
    estimate = estimated(every_kind_of_row(Law.named(name, TYPICAL[name]), 150), name)
    # Under a weak share, most units have no end of life.
    lives = () if name == "weak_share" else (Law.mean_residual_life, Law.gamma_residual_life)
    for quantity in (Law.survival, *lives):
        (far_low, far_high), (low, high) = (estimate.bounds(quantity, 800, confidence=c) for c in (0.99, 0.9))
        assert far_low < low < quantity(estimate.law, 800) < high < far_high


def test_auto_ranks_by_aicc_and_its_bound_lies_among_its_rivals():
    table = censored(WEIBULL, 30)
    estimate = estimated(table)
    ranking = [one for one in estimate.ranking if one.law]
    assert [one.aicc for one in ranking] == sorted(one.aicc for one in ranking)
    weibull = next(one for one in ranking if one.name == "weibull")
    assert weibull.aicc == pytest.approx(4 - 2 * weibull.log_likelihood + 12 / 27)
    assert len(estimate.rivals) >= 2
    alone = [lower_life(estimated(table, law.name)) for law in (estimate.law, *estimate.rivals)]
    weighed = lower_life(replace(estimate, unseen_wear_out=0.0))
    # Past the ages seen, the flexible hazard allows for more than any named law.
    assert (np.min(alone, axis=0) < weighed)[:2].all()
    assert (weighed < np.max(alone, axis=0)).all()
    assert 0.5 < sum(estimate.weight_of(one.law) for one in ranking) < 1


def test_a_tiny_sample_does_not_rule_out_ageing():
    estimate = estimated(life_table([400, 900, 1300]))
    assert estimate.method == "exponential"
    assert "weibull" in [law.name for law in estimate.rivals]


def test_many_ages_get_the_bounds_that_each_gets_alone():
    estimate = estimated(censored(WEIBULL, 60, until=(10, 900)))
    ages = np.random.default_rng(1).uniform(0, 2000, 1000)
    assert_allclose(lower_life(estimate, ages)[::97], [lower_life(estimate, age) for age in ages[::97]])


def test_a_side_that_the_data_leave_open_is_infinite():
    estimate = estimated(censored(Law.named("dn", {"scale": 900, "shape": 0.9}), 25, until=(100, 600)), "dn")
    low, high = estimate.parameter_bounds(0.99)["scale"]
    assert 0 < low < estimate.law.params["scale"] < high == np.inf


@pytest.mark.parametrize("table", [censored(WEIBULL, 2000), life_table([5, 9], False), life_table([])])
def test_a_stored_estimate_is_small_and_gives_the_same_bounds(table):
    estimate = estimated(table)
    text = json.dumps(to_stored(LifeEstimate, estimate), allow_nan=False)
    restored = from_stored(LifeEstimate, json.loads(text))
    assert len(text) < 6000
    assert to_stored(LifeEstimate, restored) == to_stored(LifeEstimate, estimate)
    np.testing.assert_array_equal(
        lower_life(restored, confidence=0.95), lower_life(estimate, confidence=0.95)
    )


@pytest.mark.parametrize("failures", [0, 1, 2])
def test_weibayes_bound_is_the_textbook_one(failures):
    age = np.array([300.0, 500, 800, 800, 1000])
    estimate = estimated(life_table(age, np.arange(5) < failures), "auto", 3.0)
    scale = (2 * (age**3).sum() / stats.chi2.ppf(0.9, 2 * failures + 2)) ** (1 / 3)
    assert (estimate.status, estimate.law) == ("weibayes", None)
    assert estimate.weibayes_shapes == (3, 3)
    assert lower_life(estimate, 0) == pytest.approx(scale * (-np.log(0.9)) ** (1 / 3))


def test_the_default_shape_is_cautious_both_within_and_beyond_the_observed_ages():
    table = life_table([1000], False, count=10)
    default, flat, steep = (lower_life(estimated(table, "auto", shape), [0, 1500]) for shape in (None, 1, 4))
    assert flat[0] < default[0] < 0.85 * steep[0]
    assert default[1] < min(1.5 * steep[1], 0.5 * flat[1])
    assert estimated(table).weibayes_shapes == (1, 4)


def test_auto_finds_a_bathtub_and_does_not_invent_one():
    estimate = estimated(censored(Law.named("bathtub", TYPICAL["bathtub"]), 300))
    assert (estimate.method, estimate.poor_fit) == ("bathtub", False)
    assert ageing_regime(estimate, 0.9)[0] == "bathtub"
    assert "bathtub" not in [one.name for one in estimated(censored(WEIBULL, 300)).ranking]


@pytest.mark.parametrize("rows", [censored, every_kind_of_row])
def test_the_fit_check_rarely_flags_the_true_law_and_does_flag_a_wrong_one(rows):
    samples = [sample_of(rows(WEIBULL, 150, seed)) for seed in range(60)]
    assert sum(estimate_life(sample, "weibull").poor_fit for sample in samples) <= 2
    assert all(estimate_life(sample, "exponential").poor_fit for sample in samples[:5])


@pytest.mark.parametrize(
    ("shape", "units", "regime"),
    [
        (0.6, 400, "run-in"),
        (1.0, 400, "sudden"),
        (1.5, 400, "mild ageing"),
        (2.0, 30, "ageing"),
        (3.5, 400, "marked wear"),
        (1.5, 4, "undetermined"),
    ],
)
def test_a_regime_is_claimed_only_where_the_bounds_support_it(shape, units, regime):
    lives = stats.weibull_min.ppf((np.arange(units) + 0.5) / units, shape)
    assert ageing_regime(estimated(life_table(lives), "weibull"), 0.9)[0] == regime
