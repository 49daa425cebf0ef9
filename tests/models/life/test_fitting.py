import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from fleetlife._base.obstacles import Obstacle
from fleetlife._models.life.families import FAMILIES
from fleetlife._models.life.fitting import Fitter
from fleetlife._models.life.law import Law
from fleetlife._models.life.likelihood import log_likelihood
from fleetlife._models.life.sample import LifeSample
from tests.life_data import SCIPY, TYPICAL, censored, every_kind_of_row, life_table, sample_of

WEIBULL = Law.named("weibull", TYPICAL["weibull"])


def fitted(table, name):
    return Fitter(sample_of(table)).fit(FAMILIES[name])


def scipy_log_likelihood(name, values, table):
    law = SCIPY[name](*values)
    age, entry, last_good = table[["age", "entry_age", "last_good_age"]].to_numpy().T
    failed, exact = table["event"].to_numpy() == "failed", np.isnan(last_good)
    at_age, at_entry, before = law.sf([age, entry, np.fmax(last_good, entry)])
    rows = np.select([~failed, exact], [at_age, law.pdf(age)], before - at_age)
    return np.log(rows / at_entry).sum()


@pytest.mark.parametrize("name", SCIPY)
def test_every_kind_of_row_gives_the_optimum_that_scipy_finds(name):
    table = every_kind_of_row(Law.named(name, TYPICAL[name]), 60)
    fits = fitted(table, name)
    start = np.log(list(TYPICAL[name].values()))
    peer = optimize.minimize(lambda logs: -scipy_log_likelihood(name, np.exp(logs), table), start)
    assert_allclose(np.ravel(fits.law.values), np.exp(peer.x), rtol=1e-4)
    assert fits.log_likelihood[0] == pytest.approx(-peer.fun, abs=1e-7)


@pytest.mark.parametrize("name", [name for name in SCIPY if name != "exponential"])
def test_no_nearby_law_beats_the_fit_on_varied_designs(name):
    random, family = np.random.default_rng(5), FAMILIES[name]
    tables = []
    for seed in range(40):
        truth = Law.named("weibull", {"shape": random.uniform(0.7, 8), "scale": random.uniform(500, 2000)})
        tables.append((every_kind_of_row, censored)[seed % 2](truth, random.integers(8, 60), seed))
    table = pd.concat(tables).fillna({"entry_age": 0})
    group = np.repeat(np.arange(40), [len(one) for one in tables])
    sample = LifeSample.from_table(table.assign(failed=table["event"] == "failed"), group, 40)
    fits = Fitter(sample).fit(family)
    assert fits.found.sum() >= 20
    nudges = np.exp(random.normal(size=(2, 60, 1)) * np.geomspace(1e-4, 1, 60)[:, None])
    nearby = log_likelihood(family, tuple(np.array(fits.law.values)[:, None] * nudges), sample)
    assert np.all(nearby.max(axis=0)[fits.found] <= fits.log_likelihood[fits.found] + 1e-9)


def test_exponential_scale_is_time_at_risk_over_failures():
    table = life_table([7, 3, 3, 10, 5], [1, 1, 0, 0, 1], entry_age=[2, 0, 1, 0, 0], count=[1, 2, 1, 3, 1])
    assert fitted(table, "exponential").law.values[0] == pytest.approx((5 + 6 + 2 + 30 + 5) / 4, rel=1e-10)


def test_weibull_short_cut_agrees_with_the_general_search():
    table = censored(WEIBULL, 400)
    # An entry age too small to matter sends the fit the general way.
    general = fitted(table.assign(entry_age=1e-30), "weibull")
    assert_allclose(fitted(table, "weibull").law.values, general.law.values, rtol=1e-8)


def test_bathtub_recovers_its_parameters():
    fits = fitted(censored(Law.named("bathtub", TYPICAL["bathtub"]), 5000), "bathtub")
    assert_allclose(np.ravel(fits.law.values), list(TYPICAL["bathtub"].values()), rtol=0.15)


@pytest.mark.parametrize(
    ("name", "table", "cause"),
    [
        ("weibull", life_table([1, 2, 9], [0, 0, 1]), Obstacle.ONE_FAILURE_LAST),
        ("gamma", life_table([5, 5, 5, 2], [1, 1, 1, 0]), Obstacle.TIED),
        ("lognormal", life_table([5, 5], [1, 0], last_good_age=[0, np.nan]), Obstacle.ONE_INSPECTION),
        ("exponential", life_table([3, 4], last_good_age=0.0), Obstacle.NONE_SOUND),
        ("exponential", life_table([3, 4], False), Obstacle.NO_FAILURE),
        ("truncated_normal", life_table([1, 3, 20, 400, 9000]), Obstacle.MU_UNBOUNDED),
        ("dn", life_table([1, 3, 20, 1e4], [1, 1, 1, 0], count=[1, 1, 1, 50]), Obstacle.SHAPE_UNBOUNDED),
        (
            "weibull",
            life_table([2, 2, 9, 9], [1, 0, 1, 0], count=[5, 5, 2, 8], last_good_age=0.0),
            Obstacle.SHAPE_TO_ZERO,
        ),
        ("bathtub", life_table(np.exp(np.linspace(-2, 2, 9) ** 3), [1] * 8 + [0]), Obstacle.ONE_CAUSE),
    ],
)
def test_a_fit_with_no_optimum_names_the_cause(name, table, cause):
    fits = fitted(table, name)
    assert fits.obstacles[0] == cause
    assert np.isnan(fits.law.values).all()


@pytest.mark.parametrize("name", FAMILIES)
def test_condensed_rows_keep_the_likelihood(name):
    law = Law.named(name, TYPICAL[name])
    sample = sample_of(every_kind_of_row(law, 3000).query("last_good_age.isna()"))
    laws = tuple(value * np.array([[0.95], [1], [1.05]]) for value in law.values)
    full, short = (log_likelihood(law.family, laws, rows) for rows in (sample, sample.condensed))
    assert len(sample.condensed.exact.count) <= 40
    assert_allclose(short - short[1], full - full[1], atol=5e-3, rtol=1e-3 * (name == "mixture"))
