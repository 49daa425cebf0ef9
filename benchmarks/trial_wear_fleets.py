"""Synthetic fleets that wear, with each unit's true future, and the files that their owner would have."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.trial_fleets import TODAY
from fleetlife._base.arrays import Floats

LIMIT, USUAL_LIFE, RATE_SPREAD, DIFFUSION, NOISE = 10.0, 3000.0, 0.2, 0.008, 0.15
_STEP, _QUARTER = 10.0, 91
AGES = np.arange(0, 15_000, _STEP)


def straight(rng: np.random.Generator) -> Floats:
    return LIMIT * AGES / USUAL_LIFE


@dataclass(frozen=True)
class WearDesign:
    path: Callable[[np.random.Generator], Floats] = straight  # of a unit of the usual rate, at AGES
    host_hours: tuple[float, float] | None = None  # by default hosts enter over five years
    limit_spread: float = 0.0
    harsher: tuple[int, float, float] = (0, 0.0, 1.0)  # so many hosts, since so many days ago, by a factor
    gauge: tuple[float, float] = (0.0, 0.0)  # since so many days ago, out by so much
    removed_at: float = np.inf  # a reading
    assigned_life: float = np.inf
    hosts: int = 10
    gap: float = 250.0


class Unit(NamedTuple):
    host: int
    fitted: float  # in days, which count up to 0 for today
    usage: float
    life: float  # at which it truly fails
    ends: float  # at which it comes off, for any cause
    read_at: Floats
    readings: Floats


class WearFleet(NamedTuple):
    log: pd.DataFrame
    readings: pd.DataFrame
    units: dict[str, Unit]  # in service
    demand: int  # the units that come off in the next year


def new_unit(design: WearDesign, host: int, fitted: float, usage: float, rng: np.random.Generator) -> Unit:
    days, (harsh_hosts, since, times) = fitted + AGES / usage, design.harsher
    steps = np.diff(design.path(rng), prepend=0) * rng.lognormal(0, RATE_SPREAD)
    steps *= np.where((host < harsh_hosts) & (days > -since), times, 1)
    wear = np.cumsum(steps + rng.normal(0, DIFFUSION * np.sqrt(_STEP), len(AGES)) * (AGES > 0))
    failed = wear >= rng.normal(LIMIT, design.limit_spread)
    life = float(AGES[failed.argmax() if failed.any() else -1] - rng.uniform(0, _STEP))
    read = slice(None, None, int(design.gap / _STEP))
    readings = (
        wear[read] + rng.normal(0, NOISE, len(wear[read])) + design.gauge[1] * (days[read] > -design.gauge[0])
    )
    ends = min(life, design.assigned_life, AGES[read][readings >= design.removed_at].min(initial=np.inf))
    return Unit(host, fitted, usage, life, ends, AGES[read], readings)


def files_of(units: dict[str, Unit], today: float = 0.0) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The operating log and the readings, as they stand on a day."""
    log, readings = [], []
    for name, unit in units.items():
        age = min((today - unit.fitted) * unit.usage, unit.ends)
        ages = ((today - np.arange(0, today - unit.fitted, _QUARTER)) - unit.fitted) * unit.usage
        rows = [(each, "running") for each in ages if each < unit.ends]
        rows += [(age, "failed" if unit.ends == unit.life else "removed")] * bool(age == unit.ends)
        log += [(name, f"H{unit.host:02}", unit.fitted + at / unit.usage, at, event) for at, event in rows]
        seen = zip(unit.read_at[unit.read_at <= age], unit.readings, strict=False)
        readings += [(name, unit.fitted + at / unit.usage, at, "wear", value) for at, value in seen]
    tables = (
        pd.DataFrame(log, columns=["unit", "host", "date", "age", "event"]),
        pd.DataFrame(readings, columns=["unit", "date", "age", "parameter", "value"]),
    )
    log_table, read = (
        table.assign(date=TODAY + pd.to_timedelta(np.ceil(table["date"] - 1e-6), "D")) for table in tables
    )
    return log_table.round({"age": 4}), read.round({"value": 3})


def simulate(design: WearDesign, rng: np.random.Generator) -> WearFleet:
    units, in_service, demand = dict[str, Unit](), {}, 0
    for host in range(design.hosts):
        usage = rng.uniform(2, 4)
        entered = -rng.uniform(*design.host_hours) / usage if design.host_hours else -rng.uniform(0, 1826)
        for _ in range(3):
            fitted = entered
            while fitted < 365:
                name, unit = f"U{len(units):04}", new_unit(design, host, fitted, usage, rng)
                ended = fitted + unit.ends / usage
                if fitted < 0:
                    units[name] = unit
                if fitted < 0 < ended:
                    in_service[name] = unit
                demand, fitted = demand + (0 < ended < 365), ended
    return WearFleet(*files_of(units), in_service, demand)
