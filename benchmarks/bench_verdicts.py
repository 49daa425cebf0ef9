"""How often an extension verdict is wrong, on synthetic parts whose true residual life is known."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measure import Result
from benchmarks.trials import SEED
from fleetlife._assess.verdict.evidence import by_lives
from fleetlife._assess.verdict.support import Arrivals, AtAssignedLife, distinct_cases
from fleetlife._base.arrays import Floats
from fleetlife._fit.life.fitting import fit_part_life
from fleetlife._models.life.law import Law
from fleetlife._results.verdict import judge
from fleetlife._settings.project import PartSettings
from tests.support import part_data

_WEIBULL = Law.named("weibull", {"shape": 2.2, "scale": 1000})
_DN = Law.named("dn", {"scale": 1000, "shape": 0.5})
_LOGNORMAL = Law.named("lognormal", {"mu": 7, "sigma": 0.8})
_TWO_MODES = Law.named(
    "bathtub", {"early_shape": 1, "early_scale": 3000, "wear_shape": 4, "wear_scale": 1000}
)

Log = dict[str, Any]


def _watched(life: Floats, oldest: float, rng: np.random.Generator) -> Log:
    watched = rng.uniform(0.1, 1, len(life)) * oldest
    return {"age": np.minimum(life, watched), "event": np.where(life < watched, "failed", "running")}


def _plain(law: Law, units: int, oldest: float, rng: np.random.Generator) -> Log:
    return _watched(law.quantile(rng.random(units)), oldest, rng)


def _by_modes(rng: np.random.Generator) -> Log:
    sudden, worn = rng.exponential(3000, 80), 1000 * rng.weibull(4, 80)
    return _watched(np.minimum(sudden, worn), 1200, rng) | {"mode": np.where(sudden < worn, "surge", "wear")}


def _by_load(rng: np.random.Generator) -> Log:
    load = np.resize([1.0, 2.0, 3.0], 45)
    return _watched(1000 * rng.weibull(2.2, 45) * 3 / load, 2000, rng) | {"load": load}


def _repaired(kept: float, rng: np.random.Generator) -> Log:
    rows = []
    for unit in range(15):
        age = float(_WEIBULL.quantile(rng.random()))
        while age < 2000:
            rows.append((unit, age, "failed"))
            age += float(_WEIBULL.gamma_residual_life(kept * age, rng.random()))
        rows.append((unit, 2000.0, "running"))
    return dict(zip(("unit", "age", "event"), zip(*rows, strict=True), strict=True))


@dataclass(frozen=True)
class Design:
    name: str
    log: Callable[[np.random.Generator], Log]
    law: Law  # of the units that the extension is hardest for
    assigned: float
    settings: dict[str, Any] = field(default_factory=dict)
    parts: int = 500


DESIGNS = (
    Design("Weibull, 10 units, most failed", partial(_plain, _WEIBULL, 10, 10_000), _WEIBULL, 500),
    Design("Weibull, 30 units", partial(_plain, _WEIBULL, 30, 800), _WEIBULL, 500),
    Design("Weibull, 25 young units", partial(_plain, _WEIBULL, 25, 400), _WEIBULL, 300),
    Design("Weibull, 300 units", partial(_plain, _WEIBULL, 300, 800), _WEIBULL, 700),
    Design("DN, 60 units", partial(_plain, _DN, 60, 1000), _DN, 600),
    Design("lognormal, 60 units", partial(_plain, _LOGNORMAL, 60, 1200), _LOGNORMAL, 600),
    Design("two modes, 80 units", _by_modes, _TWO_MODES, 800, parts=150),
    Design("a covariate, 45 units", _by_load, _WEIBULL, 500, {"covariates": {"load": "log"}}, parts=150),
    Design("imperfect repair, 15 units", partial(_repaired, 0.5), _WEIBULL, 1000, parts=150),
)


def outcomes(design: Design, parts: int) -> Floats:
    """For each part: its failures, and the supported extension and its upper bound as shares of the truth."""
    rng, settings = np.random.default_rng(SEED), PartSettings(**design.settings)
    truth = float(design.law.gamma_residual_life(design.assigned, settings.gamma))
    rows = []
    for _ in range(parts):
        part = part_data(design.log(rng))
        model = fit_part_life(part, settings)
        cases = distinct_cases(pd.DataFrame({"load": [3.0], "count": 1}), model)
        bounds = AtAssignedLife(model, cases, Arrivals.all_at(design.assigned), settings).supports(
            settings.gamma, settings.confidence
        )
        found = judge(by_lives(bounds, has_covariates=False), np.inf)
        rows.append((model.estimate.failures, (found.supported or 0) / truth, found.refused_beyond / truth))
    return np.array(rows)


def run() -> list[Result]:
    results = []
    for design in DESIGNS:
        failures, supported, upper = outcomes(design, design.parts).T
        # The hardest requests to judge lie just above and just below the true residual life.
        wrong_yes, wrong_no = np.mean(supported > 1), np.mean(upper < 1)
        measured = (
            f"wrong extend {wrong_yes:.1%}, wrong do_not_extend {wrong_no:.1%}, "
            f"median supported {np.median(supported):.0%} of the truth"
        )
        work = f"verdict: {design.name}, {failures.mean():.0f} failures"
        results.append(Result(work, measured, "wrong extend at most 10%", bool(wrong_yes <= 0.1)))
    return results
