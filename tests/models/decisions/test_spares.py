from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from fleetlife._base.obstacles import Obstacle, ObstacleError
from fleetlife._models import spares
from fleetlife._models.hazard_table import HazardTable
from fleetlife._models.life.law import Law
from fleetlife._models.spares import Fleet, Positions, Routines, possible_demands

WEIBULL = Law.named("weibull", {"shape": 2, "scale": 1000})


def expected_demand(*arguments):
    return spares.expected_demand(*arguments).by_period


def fleet(
    age, until, count=1, expires=np.inf, term=np.inf, pace=1, repairs=0, kept=0, planned=np.inf, **routine
):
    columns = np.broadcast_arrays(np.atleast_1d(age), age, pace, expires, term, repairs, planned, count)
    *positions, count = (column.astype(float) for column in columns)
    routines = replace(
        Routines.none(np.linspace(0, until, 5)[None]),
        **{name: np.array([value], dtype=float) for name, value in routine.items()},
    )
    return Fleet(
        Positions(*positions, np.full(len(count), np.inf), *np.zeros((2, len(count)), dtype=int)),
        count,
        routines,
        until,
        kept,
        repairs,
    ).merged()


@pytest.mark.parametrize(
    "law",
    [
        Law.named("dn", {"scale": 1000, "shape": 0.2}),
        Law.named("lognormal", {"mu": 6, "sigma": 1.5}),
        Law.named("truncated_normal", {"mu": 1000, "sigma": 100}),
    ],
)
def test_hazard_table_follows_its_law(law):
    table, ages = HazardTable.of([WEIBULL[None], law[None]], 2000), law.quantile(np.linspace(0.01, 0.8, 50))
    second = np.ones(len(ages), dtype=int)
    assert table.hazard_by(second, ages) == pytest.approx(-law.log_survival(ages), rel=0.01)
    assert table.age_at(second, -law.log_survival(ages)) == pytest.approx(ages, rel=0.005)


def test_replacements_fail_too():
    demand = expected_demand(fleet(0, 8, count=10), Law.named("gamma", {"shape": 2, "scale": 1}))
    ends = np.array([2, 4, 6, 8])
    assert demand.failures.cumsum() == pytest.approx(10 * (ends / 2 - (1 - np.exp(-2 * ends)) / 4), rel=0.025)


def test_each_unit_starts_from_its_own_age_and_pace():
    ages, pace = np.array([100, 900, 2000]), np.array([1, 2, 0.5])
    first = 1 - WEIBULL.conditional_survival(ages, 20 * pace)
    demand = expected_demand(fleet(ages, 20, pace=pace), WEIBULL)
    assert demand.failures.sum() == pytest.approx(first.sum(), rel=0.02)


def test_expiries_repeat_and_an_overdue_unit_is_replaced_at_once():
    everlasting = Law.named("exponential", {"scale": 1e15})
    demand = expected_demand(fleet([10, 20], 100, count=[3, 1], expires=[30, -5], term=60), everlasting)
    assert demand.expiries[0] == pytest.approx([1, 3, 1, 3])


def test_a_failure_takes_the_place_of_an_expiry():
    demand = expected_demand(fleet(500, 400, count=100, expires=300, term=800), WEIBULL)
    assert demand.expiries.sum() == pytest.approx(100 * WEIBULL.conditional_survival(500, 300), rel=0.015)


def test_minimal_repair_gives_a_poisson_count():
    laws = Law.named("weibull", {"shape": np.full(4000, 2), "scale": np.full(4000, 1000)})
    units = fleet(1000, 1000, count=4, repairs=np.inf, kept=1)
    totals = possible_demands(units, units.hazards([laws]), 12, np.random.default_rng(0)).failures.sum(axis=1)
    counts = np.arange(30)
    assert (totals[:, None] <= counts).mean(axis=0) == pytest.approx(stats.poisson(12).cdf(counts), abs=0.025)


def test_a_unit_out_of_repairs_is_replaced_by_a_new_one():
    demands = [
        expected_demand(fleet(1000, 2000, repairs=repairs, kept=1), WEIBULL).failures.sum()
        for repairs in (0, 2, np.inf)
    ]
    assert demands[0] < demands[1] < demands[2] == pytest.approx(8, rel=0.02)


def test_a_hundred_million_counted_units():
    demand = expected_demand(fleet(0, 100, count=1e8), Law.named("exponential", {"scale": 1000}))
    assert demand.failures.sum() == pytest.approx(1e7, rel=0.02)


def test_endless_replacement_is_refused():
    with pytest.raises(ObstacleError, match=Obstacle.ENDLESS_DEMAND):
        expected_demand(fleet(0, 1e9), WEIBULL)


def test_a_failure_restarts_the_planned_age():
    demand = expected_demand(fleet(0, 30_000, count=5, planned=500, planned_term=500), WEIBULL)
    cycles = 5 * 30_000 / WEIBULL.life_used(500)
    assert demand.failures.sum() == pytest.approx(cycles * (1 - WEIBULL.survival(500)), rel=0.03)
    assert demand.planned.sum() == pytest.approx(cycles * WEIBULL.survival(500), rel=0.03)


def test_wear_competes_with_failure():
    wear = {"worn_median": 600, "worn_since": 100, "worn_spread": 0.2}
    demand = expected_demand(fleet(0, 520, count=100, **wear), WEIBULL)
    life = stats.lognorm(0.2, loc=-100, scale=600)
    assert demand.worn.sum() == pytest.approx(100 * life.expect(WEIBULL.survival, ub=520), rel=0.02)
