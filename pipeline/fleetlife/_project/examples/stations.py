"""A synthetic radio network: each station's built-in test logs its blocks daily, in a file for each month."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Floats

# Every number here is invented.
LAST_DAY = pd.Timestamp("2026-09-30")
REFERENCE_CELSIUS = 22.0
THRESHOLD = 0.8
NO_READING = -999
_HOURS_A_DAY = 10.0
_LEAD_USAGE_FACTOR = 2.0
_NOISE, _WARM_UP = 0.03, 0.25  # in shares of the way to the limit
_RATE_SPREAD = 0.2
_FAILURE_HOURS = 80_000
_LOST_SHARE = 0.01
_OUTAGES_A_YEAR = 4


class Block(NamedTuple):
    part: str
    slot: str
    parameter: str
    nominal: float
    limit: float
    hours: float  # that the usual unit takes to reach the threshold
    per_degree: float = 0.0  # the reading's reversible response
    in_july: float = 1.0  # the rate of wear then, over its average
    trimmed: bool = False


BLOCKS = (
    Block("PA-100", "A1", "Pout", 100, 80, 13_000, per_degree=-0.15),
    Block("RX-4", "A2", "NoiseFigure", 3, 6, 16_000, per_degree=0.02),
    Block("PSU-28", "A3", "Ripple", 20, 100, 11_000, in_july=1.6),
    Block("SYN-2", "A4", "FreqErr", 0, 50, 4_500, trimmed=True),
)


class Network(NamedTuple):
    register: pd.DataFrame
    work: pd.DataFrame
    # The logs' columns, and the truth: station, part, life (a count of swaps), age, wear, rate and warm.
    readings: pd.DataFrame


def season(block: Block, days: pd.DatetimeIndex) -> Floats:
    return 1 + (block.in_july - 1) * np.cos(2 * np.pi * (days.dayofyear.to_numpy() - 196) / 365.25)


def simulate_network(stations: int, leaders: int, months: int, seed: int) -> Network:
    rng = np.random.default_rng(seed)
    first_day = LAST_DAY + pd.offsets.MonthBegin(-months)
    register, work, readings = [], list[tuple[object, ...]](), []
    for number in range(stations):
        name = f"RS-{number + 1:02}"
        lead = number < leaders
        days = pd.date_range(first_day + pd.Timedelta(int(rng.integers(90)), "D"), LAST_DAY)
        on = _days_on(len(days), rng)
        # The hours run since the test of the day before.
        hours = (
            _HOURS_A_DAY * (_LEAD_USAGE_FACTOR if lead else 1) * rng.uniform(0.9, 1.1) * (on & np.roll(on, 1))
        )
        hours[0] = 0
        summer = np.cos(2 * np.pi * (days.dayofyear.to_numpy() - 196) / 365.25)
        celsius = (rng.normal(18, 2) + 13 * summer + rng.normal(0, 3, len(days))).round(1)
        log = pd.DataFrame(
            {"station": name, "Date": days, "Hours": hours.cumsum().round(1), "Temp_C": celsius}
        )
        log["warm"] = ~np.roll(on, 1) | (days == days[0])
        for block in BLOCKS:
            register.append((name, block.part, block.slot, days[0], "lead" if lead else "line"))
            truth, events = _wear(block, days, hours, rng)
            work += [
                (day, name, block.slot, what, block.parameter if what == "adjusted" else "")
                for day, what in events
            ]
            readings.append(_as_read(block, log.join(truth), rng)[on])
    return Network(
        pd.DataFrame(register, columns=["Station", "Block", "Slot", "Installed", "Cohort"]),
        pd.DataFrame(sorted(work), columns=["Date", "Station", "Slot", "Action", "Parameter"]),
        pd.concat(readings).sort_values(["station", "Date", "Slot"], ignore_index=True),
    )


def _days_on(count: int, rng: np.random.Generator) -> np.ndarray:
    on = np.ones(count, dtype=bool)
    for begin in rng.integers(1, count - 12, rng.poisson(_OUTAGES_A_YEAR * count / 365)):
        on[begin : begin + rng.integers(2, 10)] = False
    return on


def _wear(
    block: Block, days: pd.DatetimeIndex, hours: Floats, rng: np.random.Generator
) -> tuple[pd.DataFrame, list[tuple[pd.Timestamp, str]]]:
    """The truth at each day's test, and the work that was done after it."""

    def new_units() -> Iterator[tuple[float, float]]:
        while True:
            yield THRESHOLD / block.hours * rng.lognormal(0, _RATE_SPREAD), rng.exponential(_FAILURE_HOURS)

    units = new_units()
    rows, events = [], []
    rate, fails_at = next(units)
    life = 0
    age = wear = 0.0
    for day, gained, index in zip(days, hours, season(block, days), strict=True):
        age += gained
        wear += rate * gained * index
        rows.append((life, age, wear, rate))
        if day == days[-1] or not gained:
            continue
        if wear >= THRESHOLD and block.trimmed and age < fails_at:
            events.append((day, "adjusted"))
            wear = 0.0
        elif wear >= THRESHOLD or age >= fails_at:
            events.append((day, "failed" if age >= fails_at else "replaced"))
            rate, fails_at = next(units)
            life += 1
            age = wear = 0.0
    return pd.DataFrame(rows, columns=["life", "age", "wear", "rate"]), events


def _as_read(block: Block, log: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    seen = log["wear"] + rng.normal(0, _NOISE, len(log)) + _WARM_UP * log["warm"]
    value = block.nominal + (block.limit - block.nominal) * seen
    value += block.per_degree * (log["Temp_C"] - REFERENCE_CELSIUS)
    lost = rng.random(len(log)) < _LOST_SHARE
    return log.assign(
        part=block.part,
        Time="12:00",
        Slot=block.slot,
        Parameter=block.parameter,
        Value=value.round(2).mask(lost, NO_READING),
        FaultCode=np.where(lost, "E17", "0"),
    )


def write_network(network: Network, data: Path) -> None:
    network.register.to_csv(data / "stations.csv", index=False, lineterminator="\n")
    network.work.to_csv(data / "swaps.csv", index=False, lineterminator="\n")
    limits = pd.DataFrame(
        (one.part, one.parameter, one.nominal, one.limit, "adjust" if one.trimmed else "replace")
        for one in BLOCKS
    )
    headers = ["part", "parameter", "nominal", "limit", "service"]
    limits.to_csv(data / "limits.csv", header=headers, index=False, lineterminator="\n")
    columns = ["Date", "Time", "Slot", "Hours", "Temp_C", "Parameter", "Value", "FaultCode"]
    months = network.readings["Date"].dt.to_period("M")
    for (station, month), rows in network.readings.groupby(["station", months]):
        (data / "logs" / station).mkdir(parents=True, exist_ok=True)
        rows[columns].to_csv(data / "logs" / station / f"BIT_{month}.csv", index=False, lineterminator="\n")


def write_stations_example(data: Path) -> None:
    write_network(simulate_network(stations=12, leaders=3, months=27, seed=4), data)
