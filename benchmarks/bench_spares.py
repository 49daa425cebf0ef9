"""How often the spares forecast's 90% interval holds the demand that follows, on synthetic fleets."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from benchmarks.measure import Result
from fleetlife._base.arrays import Floats
from fleetlife._fit.part_models import fit_part
from fleetlife._models.life.law import Law
from fleetlife._plan.part_result import assess_part
from fleetlife._settings.project import PartSettings
from tests.support import part_data

_FLEETS, _TRUE_FUTURES = 100, 200
_WEIBULL = Law.named("weibull", {"shape": 2.2, "scale": 1000})


@dataclass(frozen=True)
class Design:
    name: str
    law: Law
    units: int
    oldest: float  # units are watched to an age drawn evenly from a tenth of this to all of it
    horizon: float
    assigned_life: float | None = None


DESIGNS = (
    Design("Weibull, 30 units", _WEIBULL, 30, 800, 300),
    Design("Weibull, 300 units", _WEIBULL, 300, 600, 300),
    Design("Weibull, 3,000 units", _WEIBULL, 3000, 450, 150),
    Design("Weibull, 60 units, two lives ahead", _WEIBULL, 60, 1200, 2000),
    Design(
        "DN, 200 units, assigned life", Law.named("dn", {"scale": 1000, "shape": 0.5}), 200, 800, 700, 800
    ),
    Design("exponential, 200 units", Law.named("exponential", {"scale": 1000}), 200, 300, 300),
)


def _true_demand(design: Design, ages: Floats, rng: np.random.Generator) -> Floats:
    """Plain simulation under the true law: one unit after another in every position."""
    age = np.tile(ages, (_TRUE_FUTURES, 1))
    time, demand = np.zeros_like(age), np.zeros(_TRUE_FUTURES)
    while (going := time <= design.horizon).any():
        life = design.law.gamma_residual_life(age[going], rng.random(going.sum()))
        time[going] += np.minimum(life, (design.assigned_life or np.inf) - age[going])
        demand += (time <= design.horizon).sum(axis=1)
        age[:] = 0
    return demand


def outcomes(design: Design, fleets: int) -> Floats:
    """For each fleet: its failures so far, and the chances that demand falls below and above the interval."""
    rng = np.random.default_rng(2026)
    settings = PartSettings(horizon=design.horizon, assigned_life=design.assigned_life)
    rows = []
    for _ in range(fleets):
        life = design.law.quantile(rng.random(design.units))
        watched = rng.uniform(0.1, 1, design.units) * design.oldest
        failed = life < watched
        part = part_data({"age": np.minimum(life, watched), "event": np.where(failed, "failed", "running")})
        spares = assess_part(part, fit_part(part, settings), settings, date(2026, 6, 30)).plan.spares
        demand = _true_demand(design, watched[~failed], rng)
        below, above = demand < spares.lower, demand > spares.upper
        rows.append((failed.sum(), below.mean(), above.mean()))
    return np.array(rows)


def run() -> list[Result]:
    results = []
    for design in DESIGNS:
        failures, below, above = outcomes(design, _FLEETS).mean(axis=0)
        held = 1 - below - above
        work = f"spares interval: {design.name}, {failures:.0f} failures so far"
        results.append(
            Result(work, f"holds {held:.1%}, exceeded {above:.1%}", "at least 87%", bool(held >= 0.87))
        )
    return results
