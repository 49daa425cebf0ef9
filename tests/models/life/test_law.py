import json
import pickle

import mpmath
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from fleetlife._models.life.families import FAMILIES
from fleetlife._models.life.family import Anchor
from fleetlife._models.life.law import Law
from tests.life_data import SCIPY, TYPICAL
from tests.support import REFERENCE

AGES = np.array([1.0, 150, 700, 1100, 1400])


@pytest.fixture(params=FAMILIES)
def law(request):
    return Law.named(request.param, TYPICAL[request.param])


@pytest.fixture(params=[name for name in FAMILIES if name != "weak_share"])
def mortal(request):
    """A law under which every unit fails in the end."""
    return Law.named(request.param, TYPICAL[request.param])


def test_every_reference_row_agrees_far_tails_included():
    for row in pd.read_csv(REFERENCE / "residual_life.csv").itertuples():
        law = Law.named(row.distribution, json.loads(row.params))
        found = [law.mean_residual_life(row.age), *law.gamma_residual_life(row.age, [0.9, 0.95])]
        assert_allclose(found, [row.mean, row.gamma_90, row.gamma_95], rtol=1e-8, err_msg=str(row))


@pytest.mark.parametrize("name", SCIPY)
def test_laws_match_scipy(name):
    law, peer = Law.named(name, TYPICAL[name]), SCIPY[name](**TYPICAL[name])
    assert_allclose(law.survival(AGES), peer.sf(AGES), rtol=1e-10)
    assert_allclose(law.density(AGES), peer.pdf(AGES), rtol=1e-10)
    assert_allclose(law.hazard(AGES), peer.pdf(AGES) / peer.sf(AGES), rtol=1e-10)
    assert_allclose(law.quantile([1e-4, 0.1, 0.999]), peer.ppf([1e-4, 0.1, 0.999]), rtol=1e-9)


def test_bathtub_is_the_product_of_two_weibull_survivals():
    expected = stats.weibull_min.sf(AGES, 0.6, scale=4000) * stats.weibull_min.sf(AGES, 6, scale=1000)
    assert_allclose(Law.named("bathtub", TYPICAL["bathtub"]).survival(AGES), expected, rtol=1e-12)


def test_two_populations_are_weighted_sums_of_weibull_laws():
    weak, main = stats.weibull_min(1.5, scale=150), stats.weibull_min(4, scale=1100)
    mixture = Law.named("mixture", TYPICAL["mixture"])
    assert_allclose(mixture.survival(AGES), 0.25 * weak.sf(AGES) + 0.75 * main.sf(AGES), rtol=1e-12)
    assert_allclose(mixture.density(AGES), 0.25 * weak.pdf(AGES) + 0.75 * main.pdf(AGES), rtol=1e-12)
    share = Law.named("weak_share", {"share": 0.25, "shape": 1.5, "scale": 150})
    assert_allclose(share.survival([*AGES, np.inf]), 0.75 + 0.25 * weak.sf([*AGES, np.inf]), rtol=1e-12)
    assert_allclose(share.quantile([0.1, 0.3]), [weak.ppf(0.4), np.inf])
    assert share.life_used(700) == pytest.approx(integrate.quad(share.survival, 0, 700)[0], rel=1e-8)
    assert share.mean_residual_life(0) == share.gamma_residual_life(700) == np.inf


@pytest.mark.parametrize("age", [0, 0.01, 600, 1300])
def test_mean_and_life_used_are_integrals_of_the_survival(mortal, age):
    ahead = integrate.quad(
        lambda t: mortal.conditional_survival(age, t), 0, 4e4, points=[1, 500, 2000], epsrel=1e-11
    )
    assert mortal.mean_residual_life(age) == pytest.approx(ahead[0], rel=1e-8)
    assert mortal.life_used(age) == pytest.approx(
        integrate.quad(mortal.survival, 0, age, epsrel=1e-11)[0], rel=1e-8
    )


def test_identities_hold_for_arrays_of_laws_against_arrays_of_ages(mortal):
    spread = np.random.default_rng(0).lognormal(0, 0.5, (len(mortal.values), 20, 1))
    laws = Law(
        mortal.family, tuple(value * factor for value, factor in zip(mortal.values, spread, strict=True))
    )
    mean, life = laws.mean_residual_life(AGES), laws.gamma_residual_life(AGES, 0.8)
    assert mean.shape == life.shape == (20, len(AGES))
    assert_allclose(laws.conditional_survival(AGES, life), 0.8, rtol=1e-7)
    assert np.all(mean >= (laws.mean_residual_life(0) - AGES) - 1e-9 * mean)
    assert np.all(life >= (laws.gamma_residual_life(0, 0.8) - AGES) - 1e-9 * life)
    assert_allclose(laws[3].mean_residual_life(AGES), mean[3])


def test_residual_life_is_not_life_minus_age():
    law = Law.named("weibull", {"shape": 2, "scale": 1128.3})
    assert law.mean_residual_life(1000) > 460 > 0 > law.mean_residual_life(0) - 1000
    assert law.gamma_residual_life(500) > 119 > 0 > law.quantile(0.1) - 500


def test_truncated_normal_starts_at_one_and_its_density_integrates_to_one():
    law = Law.named("truncated_normal", {"mu": 100, "sigma": 900})
    assert law.survival(1e-9) == pytest.approx(1)
    assert integrate.quad(law.density, 0, 1e4)[0] == pytest.approx(1)


@pytest.mark.parametrize("age", [1e6, 1e9, 1e13])
def test_very_old_units_live_by_their_present_hazard(mortal, age):
    hazard = mortal.hazard(age)
    tolerance = 0.1 if mortal.name == "lognormal" else 1e-4
    assert mortal.mean_residual_life(age) * hazard == pytest.approx(1, rel=tolerance)
    assert mortal.gamma_residual_life(age) * hazard == pytest.approx(-np.log(0.9), rel=tolerance)
    assert mortal.conditional_survival(age, 1 / hazard) == pytest.approx(np.exp(-1), rel=tolerance)


@pytest.mark.parametrize(
    ("shape", "age"), [(0.01, 1.001), (0.01, 3), (0.3, 1e5), (5, 1e7), (1e3, 0.5), (1e6, 9)]
)
def test_dn_survival_where_the_printed_formula_overflows_or_cancels(shape, age):
    with mpmath.workdps(80):
        v, t = mpmath.mpf(shape), mpmath.mpf(age)
        a = mpmath.ncdf((1 - t) / (v * t**0.5))
        b = mpmath.exp(2 / v**2) * mpmath.ncdf(-(1 + t) / (v * t**0.5))
        expected = float(mpmath.log(a - b)), float(((1 - t) * a + (1 + t) * b) / (a - b))
    law = Law.named("dn", {"scale": 1, "shape": shape})
    assert_allclose([law.log_survival(age), law.mean_residual_life(age)], expected, rtol=1e-8)


def test_life_used_long_before_a_huge_mean():
    law = Law.named("weibull", {"shape": 0.15, "scale": 6e21})
    assert law.life_used(8e4) == pytest.approx(
        integrate.quad(law.survival, 0, 8e4, epsrel=1e-11)[0], rel=1e-9
    )


def test_ends_of_the_age_axis(mortal):
    assert mortal.survival([0, np.inf]).tolist() == [1, 0]
    assert mortal.conditional_survival(500, [0, np.inf]).tolist() == [1, 0]
    assert mortal.quantile([0, 1]).tolist() == [0, np.inf]
    assert np.isnan(mortal.gamma_residual_life(np.nan))


def test_working_coordinates_lead_back_to_the_parameters(law):
    anchor = Anchor(np.array([600.0]), np.array([1100.0]))
    working = np.broadcast_arrays(*law.family.to_working(anchor, *law.values))
    assert_allclose(np.ravel(law.family.from_working(anchor, *working)), law.values, rtol=1e-9)


def test_a_law_can_be_sent_to_another_process(law):
    assert pickle.loads(pickle.dumps(law)).params == law.params
