"""The strategy simulation against renewal-reward theory, and its run time."""

import numpy as np
from scipy import integrate, stats

from benchmarks.measure import Result, timed
from fleetlife._assess.strategies.strategy_result import assess_strategies
from fleetlife._models.strategies.elements import Element, Wear
from fleetlife._models.strategies.planners import ByAge
from fleetlife._models.strategies.simulation import (
    Estimate,
    Figures,
    Terms,
    World,
    estimates,
    object_figures,
    simulate,
)
from fleetlife._project.runner import no_progress
from fleetlife._settings.project import Settings

TERMS = Terms(inspection_cost=0, downtime_cost=2, planned_time=5, failure_time=30, admin_time=10)
WEAR = {"dn": Wear(1000, 0.4), "dm": Wear(2500, 0.25, monotone=True)}
ELEMENTS = [Element(name, wear, planned_cost=100, failure_cost=900) for name, wear in WEAR.items()]
LAWS = stats.invgauss(0.4**2, scale=1000 / 0.4**2), stats.fatiguelife(0.25, scale=2500)
AGES = {"run to failure": (np.inf, np.inf), "fixed age": (600.0, 1800.0)}


def by_theory(ages: tuple[float, float]) -> dict[str, float]:
    """Each element's rates are its expected events in a life over the expected length of a life."""
    used = np.array([integrate.quad(law.sf, 0, age)[0] for law, age in zip(LAWS, ages, strict=True)])
    failed = np.array([law.cdf(age) for law, age in zip(LAWS, ages, strict=True)])
    failures, services = (failed / used).sum(), ((1 - failed) / used).sum()
    downtime = 40 * failures + 5 * services
    return {
        "cost_rate": 900 * failures + 100 * services + 2 * downtime,
        "time_between_failures": 1 / failures,
        "availability": 1 / (1 + downtime),
        "life_thrown_away": 1 - 1 / np.mean([law.mean() for law in LAWS] / used),
    }


def by_simulation(ages: tuple[float, float], replications: int, seed: int = 0) -> dict[str, Estimate]:
    world = World.draw(ELEMENTS, replications, np.random.default_rng(seed))
    outcome = simulate(world, [ByAge(np.full(replications, age)) for age in ages], 1, TERMS.admin_time)
    figures = object_figures(outcome, ELEMENTS, TERMS)
    return estimates(Figures(*(figure[0] for figure in figures)), len(ELEMENTS))


def _three_elements() -> Settings:
    elements = {
        "a": {"scale": 3000, "shape": 0.25, "rate_spread": 0.2},
        "b": {"scale": 5000, "shape": 0.2, "distribution": "dm", "trend": 0.5},
        "c": {"scale": 4000, "shape": 0.15, "season_swing": 0.5},
    }
    costs = {"inspection_cost": 60, "planned_cost": 1000, "failure_cost": 8000, "admin_time": 50}
    return Settings.model_validate({"usage_per_day": 3, "strategies": costs | {"elements": elements}})


def run() -> list[Result]:
    results = []
    for strategy, ages in AGES.items():
        theory, simulated = by_theory(ages), by_simulation(ages, 4000)
        for name in ("cost_rate", "time_between_failures", "availability"):
            value, error = simulated[name]
            measured = f"{value:.5g} ± {error:.2g} against {theory[name]:.5g} by theory"
            met = abs(value - theory[name]) <= 3 * error
            results.append(Result(f"{strategy}: {name}", measured, "within 3 errors", met))
    truth = by_theory(AGES["fixed age"])["cost_rate"]
    costs = [by_simulation(AGES["fixed age"], 100, seed)["cost_rate"] for seed in range(300)]
    held = sum(abs(value - truth) <= 2 * error for value, error in costs) / len(costs)
    results.append(
        Result(
            "fixed age: runs with the true cost within 2 errors",
            f"{held:.1%}",
            "92% to 98%",
            0.92 <= held <= 0.98,
        )
    )
    seconds, _ = timed(lambda: assess_strategies(_three_elements(), {}, no_progress), repeats=2)
    return [*results, Result("comparison of strategies, three elements", f"{seconds:.1f} s")]
