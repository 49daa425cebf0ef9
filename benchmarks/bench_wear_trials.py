"""Bounds, dates and warnings by readings on synthetic fleets, through the whole product."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from benchmarks.measure import Result
from benchmarks.trial_fleets import TODAY
from benchmarks.trial_wear_fleets import (
    AGES,
    DIFFUSION,
    LIMIT,
    NOISE,
    RATE_SPREAD,
    USUAL_LIFE,
    Unit,
    WearDesign,
    WearFleet,
    simulate,
)
from benchmarks.trials import FLEETS, SEED, run_fleets, share
from fleetlife._base.arrays import Floats

LIMITS = {"inputs": {"limits": {"rows": [{"parameter": "wear", "nominal": 0, "limit": LIMIT}]}}}
Fleets = dict[str, WearFleet]
Make = Callable[[WearDesign], Fleets]


def fleets_of(design: WearDesign, fleets: int, seed: int) -> Fleets:
    rng = np.random.default_rng(seed)
    return {f"P{number:03}": simulate(design, rng) for number in range(fleets)}


def assessed(fleets: Fleets, more: dict[str, Any] | None = None, **settings: Any) -> Any:
    """`more` is a further row for each fleet's log."""
    logs = [fleet.log.assign(part=name) for name, fleet in fleets.items()]
    logs += [pd.DataFrame([more | {"part": name} for name in fleets])] if more else []
    readings = pd.concat(fleet.readings.assign(part=name) for name, fleet in fleets.items())
    return run_fleets({"operating": pd.concat(logs), "measurements": readings}, LIMITS | settings)


def outcomes(fleets: Fleets, run: Any) -> pd.DataFrame:
    """units.csv with each unit's `truth`, and the operating time `left` to its failure."""
    units = run.units
    truths = [fleets[part].units[unit] for part, unit in units[["part", "unit"]].to_numpy()]
    return units.assign(truth=truths, left=np.array([truth.life for truth in truths]) - units["age"])


def _before(work: str, units: pd.DataFrame, *columns: str, **target: float) -> Result:
    early = (units["left"] < units[list(columns)].min(axis=1).fillna(np.inf)).groupby(units["part"])
    return share(work, early.sum(), early.size(), **target)


def _warned(fleets: Fleets, run: Any, code: str) -> pd.Series:
    return pd.Series(pd.Index(list(fleets)).isin(run.findings.query("code == @code")["part"]))


def _true_gamma_life(unit: Unit, age: float) -> float:
    """Under the model that made the fleet, given the unit's readings and that it is still running."""
    times, values = (
        column[(unit.read_at <= age) & (unit.read_at > 0)] for column in (unit.read_at, unit.readings)
    )
    scores = np.linspace(-4, 4, 81)[:, None]
    rates = LIMIT / USUAL_LIFE * np.exp(RATE_SPREAD * scores)
    precision = np.linalg.inv(DIFFUSION**2 * np.minimum.outer(times, times) + NOISE**2 * np.eye(len(times)))
    off, ahead = values - rates * times, age + AGES[:600]
    weights = special.softmax(-(scores[:, 0] ** 2 + np.sum(off @ precision * off, axis=1)) / 2)
    lean = DIFFUSION**2 * times @ precision
    spread = np.sqrt(DIFFUSION**2 * (ahead - lean @ times) + 1e-12)
    lasts = weights @ special.ndtr((LIMIT - rates * ahead - (off @ lean)[:, None]) / spread)
    return float(np.interp(0.1, 1 - lasts / lasts[0], AGES[:600]))


def control(make: Make) -> Iterator[Result]:
    fleets = make(WearDesign())
    units = outcomes(fleets, run := assessed(fleets))
    yield _before("control: fail before the bound", units, "gamma_residual_life_lower", most=0.1)
    best = [_true_gamma_life(*row) for row in units[["truth", "age"]].to_numpy()]
    sharpness = (units["gamma_residual_life_lower"] / best).median()
    yield Result(
        "control: the bound over the true model's", f"{sharpness:.2f}", "at least 0.9", sharpness >= 0.9
    )
    yield share(
        "control: any warning but a doubtful reading",
        pd.Series(
            pd.Index(list(fleets)).isin(
                run.findings.query("level == 'warning' and code != 'reading_in_doubt'")["part"]
            )
        ),
    )
    old = {"unit": "OLD", "host": "H00", "date": TODAY - pd.Timedelta(1500, "D"), "event": "failed"}
    for age in (800, 3000):
        dates = assessed(fleets, old | {"age": age}).units.set_index(["part", "unit"])["next_maintenance"]
        moved = (dates - units.set_index(["part", "unit"])["next_maintenance"]).abs().dt.days > 30
        by_part = moved.groupby("part")
        yield share(
            f"one old failure, at {age} h: dates that move by over 30 days",
            by_part.sum(),
            by_part.size(),
            most=0.1,
        )


def _speeding(rng: np.random.Generator) -> Floats:
    return LIMIT * np.expm1(AGES / 900) / np.expm1(USUAL_LIFE / 900)


def _knee(rng: np.random.Generator) -> Floats:
    return LIMIT / USUAL_LIFE / 2 * (AGES + 7 * np.maximum(AGES - rng.uniform(1500, 3500), 0))


def young(make: Make) -> Iterator[Result]:
    for name, path in (("young, speeding up", _speeding), ("young, with a knee", _knee)):
        fleets = make(WearDesign(path, host_hours=(900, 2400)))
        units = outcomes(fleets, run := assessed(fleets))
        yield _before(
            f"{name}: fail before both dates", units, "next_maintenance_in", "next_inspection_in", most=0.05
        )
        yield _before(f"{name}: fail before the bound", units, "gamma_residual_life_lower")
        yield share(f"{name}: warned", _warned(fleets, run, "wear_unseen"), least=1.0)


def changes(make: Make) -> Iterator[Result]:
    fleets = make(WearDesign(harsher=(4, 120, 3)))
    units = outcomes(fleets, run := assessed(fleets))

    def read_since(unit: Unit, age: float) -> bool:
        read = unit.fitted + unit.read_at[unit.read_at <= age] / unit.usage
        return unit.host < 4 and np.sum(read > -120) > 1

    units = units[[read_since(*row) for row in units[["truth", "age"]].to_numpy()]]
    yield _before("harsher base: fail before the date", units, "next_maintenance_in", most=0.1)
    yield share("harsher base: warned", _warned(fleets, run, "host_wears_faster"))
    fleets = make(WearDesign(gauge=(100, -1.5)))
    units = outcomes(fleets, run := assessed(fleets))
    yield share("gauge shift: reported", _warned(fleets, run, "gauge_shifted"), least=0.8)
    yield _before("gauge shift: fail before the date", units, "next_maintenance_in")


def limits(make: Make) -> Iterator[Result]:
    fleets = make(WearDesign(limit_spread=1.5))
    units = outcomes(fleets, assessed(fleets)).dropna(subset="next_inspection_in")
    yield _before("uncertain limit: fail before the inspection", units, "next_inspection_in", most=0.04)
    yield _before("uncertain limit: fail before the bound", units, "gamma_residual_life_lower")
    fleets, asked = make(WearDesign(removed_at=8)), {"assigned_life": 2000, "extension": 650}
    renewal = {
        "unit": "OLD",
        "host": "H00",
        "date": TODAY - pd.Timedelta(1500, "D"),
        "age": 1000,
        "event": "renewed",
    }
    without, renewed = (assessed(fleets, more, **asked).parts["verdict"] for more in (None, renewal))
    yield share("one renewal: the same verdict with it and without", without == renewed, least=0.95)


def run() -> Iterator[Result]:
    for trials in (control, young, changes, limits):
        yield from trials(lambda design: fleets_of(design, FLEETS // 2, SEED))
