import numpy as np
import pytest
from scipy import integrate, optimize, stats

from fleetlife._models.life.law import Law
from fleetlife._models.replacement import age_replacement, periodic_replacement


def weibull(shape, scale=1000):
    return Law.named("weibull", {"shape": shape, "scale": scale})


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (weibull(2.5), stats.weibull_min(2.5, scale=1000)),
        (Law.named("dn", {"scale": 1000, "shape": 0.3}), stats.invgauss(0.09, scale=1000 / 0.09)),
    ],
)
def test_age_meets_the_first_order_condition(law, peer):
    def slope(age):
        return peer.pdf(age) / peer.sf(age) * integrate.quad(peer.sf, 0, age)[0] - peer.cdf(age) - 1 / (6 - 1)

    age = optimize.brentq(slope, 100, 1000)
    best = age_replacement(law, planned_cost=1, failure_cost=6)
    assert best.age == pytest.approx(age, rel=1e-3)
    assert best.cost_rate == pytest.approx(5 * peer.pdf(age) / peer.sf(age), rel=1e-5)
    assert best.run_to_failure_rate == pytest.approx(6 / peer.mean())


@pytest.mark.parametrize(("shape", "planned", "failure"), [(1, 1, 50), (0.7, 1, 50), (3, 5, 5), (3, 6, 5)])
def test_run_to_failure_where_no_age_pays(shape, planned, failure):
    assert age_replacement(weibull(shape), planned, failure).age is None


@pytest.mark.parametrize(("shape", "planned"), [(2, 1), (3, 40), (1.3, 10)])
def test_minimal_repair_has_a_closed_form(shape, planned):
    exact = 1000 * (planned / (5 * (shape - 1))) ** (1 / shape)
    assert periodic_replacement(weibull(shape), 1, planned, 5).age == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize(("shape", "kept"), [(1, 1), (0.8, 0.5), (1, 0.5)])
def test_repairs_without_ageing_never_call_for_replacement(shape, kept):
    assert periodic_replacement(weibull(shape), kept, 1, 5).age is None


def test_better_repairs_put_replacement_off():
    ages = [periodic_replacement(weibull(2), kept, 5, 5).age for kept in (1, 0.5, 0.2)]
    assert np.all(np.diff(ages) > 0)
