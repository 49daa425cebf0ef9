"""Synthetic fleets whose truth is known, and the operating log that their owner would have on one day."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize

from fleetlife._base.arrays import Floats

TODAY = pd.Timestamp("2026-06-30")
ASSIGNED_LIFE = 3000.0
_QUARTER = 91


class Truth(NamedTuple):
    """A unit's true life. It is written out here, so that the trials do not lean on the product's laws."""

    survival: Callable[[Floats], Floats]
    draw: Callable[[np.random.Generator], float]

    def gamma_life(self, age: float, gamma: float = 0.9) -> float:
        level = gamma * self.survival(np.array(age))
        return float(optimize.brentq(lambda more: self.survival(np.array(age + more)) - level, 0, 1e7))


def weibull(shape: float, scale: float) -> Truth:
    return Truth(lambda age: np.exp(-((age / scale) ** shape)), lambda rng: scale * rng.weibull(shape))


def first_of(one: Truth, other: Truth) -> Truth:
    return Truth(
        lambda age: one.survival(age) * other.survival(age), lambda rng: min(one.draw(rng), other.draw(rng))
    )


def mixed(share: float, weak: Truth, rest: Truth) -> Truth:
    return Truth(
        lambda age: share * weak.survival(age) + (1 - share) * rest.survival(age),
        lambda rng: (weak if rng.random() < share else rest).draw(rng),
    )


def half_year(days_ago: float) -> str:
    return f"L{int(days_ago // (2 * _QUARTER)):02}"


@dataclass(frozen=True)
class FleetDesign:
    truth: Callable[[int, float], Truth]  # of the host's number, and the days since the unit was fitted
    batch: Callable[[float], str] = half_year
    hosts: int = 20
    positions: int = 3
    years: float = 7.0


class Fleet(NamedTuple):
    log: pd.DataFrame  # quarterly snapshots, and a row for each failure or removal
    in_service: dict[str, Truth]  # by serial number


class Service(NamedTuple):
    """One unit's time in a position. Days count up to 0, which is today."""

    unit: str
    host: str
    batch: str
    fitted: float
    usage: float
    life: float
    truth: Truth


def services(design: FleetDesign, rng: np.random.Generator) -> list[Service]:
    """A unit is replaced when it fails or reaches its assigned life."""
    found: list[Service] = []
    for host in range(design.hosts):
        entered, usage = -rng.uniform(0, 365.25 * design.years), rng.uniform(2, 4)
        for _ in range(design.positions):
            fitted = entered
            while fitted < 0:
                truth = design.truth(host, -fitted)
                names = f"U{len(found) + 1:05}", f"H{host:02}", design.batch(-fitted)
                found.append(Service(*names, fitted, usage, truth.draw(rng), truth))
                fitted += min(found[-1].life, ASSIGNED_LIFE) / usage
    return found


def exported(units: list[Service], today: float = 0.0) -> Fleet:
    """The log as it stood on a day. The quarterly snapshots keep their dates from one export to the next."""
    rows, in_service = [], {}
    for unit, host, batch, fitted, usage, life, truth in (one for one in units if one.fitted < today):
        ended = fitted + min(life, ASSIGNED_LIFE) / usage
        listed = [today, *(day for day in -np.arange(0, -fitted, _QUARTER) if day < today)]
        days = [(day, "running") for day in listed if day < ended]
        if ended > today:
            in_service[unit] = truth
        else:
            days.append((ended, "failed" if life < ASSIGNED_LIFE else "removed"))
        rows += [(unit, host, batch, day, round((day - fitted) * usage, 4), event) for day, event in days]
    log = pd.DataFrame(rows, columns=["unit", "host", "batch", "date", "age", "event"])
    return Fleet(log.assign(date=TODAY + pd.to_timedelta(np.ceil(log["date"]), "D")), in_service)


def simulate(design: FleetDesign, rng: np.random.Generator) -> Fleet:
    return exported(services(design, rng))
