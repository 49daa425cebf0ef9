"""The synthetic example fleet: a seeded simulation whose true laws are known."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fleetlife._fleet.tables import FAILED, LEAD, LINE, REMOVED, RENEWED, RUNNING
from fleetlife._models.life.law import Law

# Every number here is invented.
SEED = 20260630
AIRCRAFT, LEAD_AIRCRAFT = 30, 4
_FIRST_DAY, _LAST_DAY = pd.Timestamp("2019-01-01"), pd.Timestamp("2026-06-30")
_INSPECTION_DAYS = 61

Row = dict[str, Any]


@dataclass(frozen=True)
class LifePart:
    """Fails without warning and is replaced by a new unit; on line aircraft, also at its assigned life."""

    name: str
    per_aircraft: int
    distribution: str
    params: dict[str, float]
    assigned_life: float = np.inf


@dataclass(frozen=True)
class WearPart:
    """Drifts as a Wiener process, at a rate of its own, and is renewed once read past `maintain_at`."""

    name: str
    parameter: str
    nominal: float
    limit: float
    maintain_at: float
    hours_to_limit: float
    summer_excess: float  # the rate in mid-July is this share above the year's mean

    def drift_to(self, wear: float) -> float:
        return self.nominal + wear * (self.limit - self.nominal)


LIFE_PARTS = (
    LifePart("PSU-28", 3, "dn", {"scale": 14_000, "shape": 0.4}, assigned_life=6000),
    LifePart("GYRO-7", 2, "weibull", {"shape": 3.2, "scale": 5200}, assigned_life=4000),
    LifePart("ACTUATOR-3", 2, "dm", {"scale": 7500, "shape": 0.35}),
    LifePart("RADIO-12", 1, "exponential", {"scale": 6000}),
    LifePart("MOUNT-1", 1, "weibull", {"shape": 3, "scale": 90_000}, assigned_life=6000),
)
WEAR_PARTS = (
    WearPart(
        "PUMP-9", "leakage", nominal=2, limit=12, maintain_at=11.5, hours_to_limit=3600, summer_excess=0.6
    ),
    WearPart(
        "TX-5", "output_power", nominal=100, limit=80, maintain_at=84, hours_to_limit=7000, summer_excess=0
    ),
)
_RATE_SPREAD, _DIFFUSION, _GAUGE_NOISE = 0.2, 0.05, 0.006


@dataclass(frozen=True)
class _Aircraft:
    name: str
    cohort: str
    days: pd.DatetimeIndex
    hours: np.ndarray  # flown by the end of each day

    def row(self, part: str, unit: str, day: int, age: float, event: str) -> Row:
        return {
            "date": self.days[day], "part": part, "unit": unit, "host": self.name, "cohort": self.cohort,
            "age": round(age, 1), "event": event,
        }  # fmt: skip

    def snapshot_days(self) -> np.ndarray:
        return np.flatnonzero(self.days.is_quarter_end & (self.days.month % 6 == 0))


def simulate(seed: int = SEED) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The operating log, the readings and the limits."""
    rng = np.random.default_rng(seed)
    fleet = [_aircraft(number, rng) for number in range(1, AIRCRAFT + 1)]
    log: list[Row] = []
    readings: list[Row] = []
    for part in LIFE_PARTS:
        serials = _serials(part.name)
        for aircraft in fleet * part.per_aircraft:
            log += _position_history(part, aircraft, serials, rng)
    for worn in WEAR_PARTS:
        for aircraft, unit in zip(fleet, _serials(worn.name), strict=False):
            events, values = _wear_history(worn, aircraft, unit, rng)
            log += events
            readings += values
    limits = pd.DataFrame(WEAR_PARTS).rename(columns={"name": "part"})
    order = ["date", "part", "unit"]
    return (
        pd.DataFrame(log).sort_values(order, kind="stable", ignore_index=True),
        pd.DataFrame(readings).sort_values(order, ignore_index=True),
        limits[["part", "parameter", "nominal", "limit", "maintain_at"]],
    )


def _serials(part: str) -> Iterator[str]:
    return (f"{part[0]}{part.rpartition('-')[2]}-{number:03}" for number in count(1))


def _aircraft(number: int, rng: np.random.Generator) -> _Aircraft:
    lead = number <= LEAD_AIRCRAFT
    days = pd.date_range(_FIRST_DAY + pd.Timedelta(0 if lead else int(rng.integers(700)), "D"), _LAST_DAY)
    per_day = rng.uniform(3.6, 4.0) if lead else rng.uniform(1.8, 2.5)
    return _Aircraft(
        f"AC-{number:02}", LEAD if lead else LINE, days, np.cumsum(rng.gamma(2, per_day / 2, len(days)))
    )


def _position_history(
    part: LifePart, aircraft: _Aircraft, serials: Iterator[str], rng: np.random.Generator
) -> Iterator[Row]:
    """The units that followed one another in one position."""

    law = Law.named(part.distribution, part.params)
    fitted_at = 0.0
    first_day = 0
    while first_day < len(aircraft.days):
        unit = next(serials)
        life = float(law.gamma_residual_life(0.0, rng.uniform()))
        age = min(life, part.assigned_life) if aircraft.cohort == LINE else life
        last_day = int(np.searchsorted(aircraft.hours, fitted_at + age))
        for day in aircraft.snapshot_days():
            if first_day <= day < last_day:
                yield aircraft.row(part.name, unit, day, aircraft.hours[day] - fitted_at, RUNNING)
        if last_day < len(aircraft.days):
            yield aircraft.row(part.name, unit, last_day, age, FAILED if age == life else REMOVED)
        fitted_at = fitted_at + age
        first_day = last_day


def _wear_history(
    part: WearPart, aircraft: _Aircraft, unit: str, rng: np.random.Generator
) -> tuple[list[Row], list[Row]]:
    season = 1 + part.summer_excess * np.cos(
        2 * np.pi * (aircraft.days.day_of_year.to_numpy() - 196) / 365.25
    )
    share_of_life = np.diff(aircraft.hours, prepend=0.0) / part.hours_to_limit
    trend = np.cumsum(share_of_life * season)
    wander = np.cumsum(rng.normal(0, _DIFFUSION * np.sqrt(share_of_life)))
    events = [
        aircraft.row(part.name, unit, day, aircraft.hours[day], RUNNING) for day in aircraft.snapshot_days()
    ]
    readings = []
    renewed_on = 0
    speed = rng.lognormal(0, _RATE_SPREAD)
    for day in range(int(rng.integers(1, _INSPECTION_DAYS)), len(aircraft.days), _INSPECTION_DAYS):
        wear = speed * (trend[day] - trend[renewed_on]) + wander[day] - wander[renewed_on]
        value = round(part.drift_to(wear + rng.normal(0, _GAUGE_NOISE)), 2)
        age = round(aircraft.hours[day], 1)
        readings.append(
            {"date": aircraft.days[day], "part": part.name, "unit": unit, "age": age}
            | {"parameter": part.parameter, "value": value}
        )
        if abs(value - part.nominal) >= abs(part.maintain_at - part.nominal):
            events.append(aircraft.row(part.name, unit, day, age, RENEWED))
            renewed_on = day
            speed = rng.lognormal(0, _RATE_SPREAD)
    return events, readings


def write_example(data: Path) -> None:
    operating, readings, limits = simulate()
    tables = {"operating/fleet.csv": operating, "measurements/readings.csv": readings, "limits.csv": limits}
    for name, table in tables.items():
        (data / name).parent.mkdir(parents=True, exist_ok=True)
        table.to_csv(data / name, index=False, lineterminator="\n")
    (data / "README.md").write_text(_description(), encoding="utf-8", newline="\n")


def _description() -> str:
    lines = [
        "# Example fleet (synthetic)",
        "",
        f"No real equipment stands behind these files. fleetlife's simulator drew them with seed {SEED}:",
        f"{AIRCRAFT} aircraft, of which {LEAD_AIRCRAFT} lead ones fly nearly twice as much, up to "
        f"{_LAST_DAY:%Y-%m-%d}.",
        "Ages are in hours. `fleetlife init DIR --example` writes the same files.",
        "",
        "| Part | True law |",
        "|---|---|",
    ]
    for part in LIFE_PARTS:
        params = ", ".join(f"{name} {value:,}" for name, value in part.params.items())
        lines.append(f"| {part.name} | `{part.distribution}`: {params} |")
    for worn in WEAR_PARTS:
        season = f", {worn.summer_excess:.0%} faster in July" if worn.summer_excess else ""
        lines.append(
            f"| {worn.name} | `wiener`: {worn.parameter} goes from {worn.nominal} to {worn.limit} "
            f"in a median {worn.hours_to_limit:,} hours{season}; renewed once read past {worn.maintain_at} |"
        )
    return "\n".join(lines) + "\n"
