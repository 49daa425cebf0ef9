"""The synthetic air base: monthly status lists, a table of limits and readings, drawn from known laws."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.calendar import DAYS_PER_YEAR
from fleetlife._project.examples.airbase_parts import HOURS, LANDINGS, PARTS, YEARS, Limit, Part

SEED = 20260801
AIRCRAFT, LEADERS = 24, 5
LAST_DAY = pd.Timestamp("2026-06-30")  # days count from here
_LISTS = (pd.date_range(end=LAST_DAY, periods=48, freq="ME") - LAST_DAY).days.to_numpy()
_NEXT_LIST = 31
_READ_EVERY = 3  # lists

Row = dict[str, Any]


class Aircraft(NamedTuple):
    name: str
    is_lead: bool
    entered: int
    a_day: dict[str, float]  # on each counter


@dataclass
class Unit:
    """Its whole life, which may go on past the last list.

    A spare that has stayed in store has no aircraft.
    """

    part: Part
    serial: str
    aircraft: Aircraft | None
    made: int
    began: int  # the day on which it was fitted, or put in store
    is_lead: bool
    wear_life: float = np.inf
    overhauls: list[int] = field(default_factory=list)
    ends: float = np.inf
    fails: bool = False

    def reaches(self, counter: str, since: str, value: float) -> float:
        """Return the day, counted from its latest overhaul so far."""
        if self.aircraft is None:
            start = {"manufacture": self.made, "storage": self.began}.get(since, np.inf)
            return float(np.floor(start + value * DAYS_PER_YEAR))
        new = self.made if counter == YEARS else self.began
        start = {"overhaul": max([new, *self.overhauls]), "storage": np.inf}.get(since, new)
        return float(np.floor(start + value / self.aircraft.a_day[counter]))

    def first_limit(self, task: str) -> float:
        limits = (one for one in self.part.limits if one.task == task)
        return min((self.reaches(one.counter, one.since, self._value(one)) for one in limits), default=np.inf)

    def _value(self, limit: Limit) -> float:
        return limit.lead_limit if self.is_lead and limit.lead_limit else limit.limit


def _aircraft(number: int, rng: np.random.Generator) -> Aircraft:
    is_lead = number < LEADERS
    hours = rng.uniform(1.9, 2.3) if is_lead else rng.uniform(0.8, 1.7)
    rates = {HOURS: hours, LANDINGS: hours * rng.uniform(1, 3), YEARS: 1 / DAYS_PER_YEAR}
    years = rng.uniform(6.5, 8) if is_lead else rng.uniform(4, 16)
    return Aircraft(f"AC-{number + 1:02}", is_lead, -int(years * DAYS_PER_YEAR), rates)


def _live(unit: Unit, rng: np.random.Generator) -> None:
    """Follow a fitted unit through its overhauls to its failure or retirement."""
    part, retires = unit.part, unit.first_limit("retire")
    counter, since = part.ages_by
    shelved = (unit.began - unit.made) / DAYS_PER_YEAR / part.scale if since == "manufacture" else 0.0
    life = part.scale * (shelved**part.shape + rng.exponential()) ** (1 / part.shape)
    while True:
        fails = min(unit.reaches(counter, since, life), unit.reaches(HOURS, "overhaul", unit.wear_life))
        if (overhaul := unit.first_limit("overhaul")) >= min(fails, retires):
            unit.ends, unit.fails = max(min(fails, retires), unit.began + 1), fails < retires
            return
        unit.overhauls.append(int(overhaul))
        life = part.scale * rng.weibull(part.shape) if since == "overhaul" else life


def _units(part: Part, fleet: Sequence[Aircraft], rng: np.random.Generator) -> Iterator[Unit]:
    serials = (f"{part.name[:2].upper()}{part.name[-1].upper()}-{number:04}" for number in count(1))
    for aircraft in list(fleet) * part.fitted:
        day: float = aircraft.entered
        while day <= 0:
            made = int(day - rng.integers(30, 500))
            unit = Unit(part, next(serials), aircraft, made, int(day), aircraft.is_lead)
            if part.wear:
                unit.wear_life = part.wear.life * rng.lognormal(0, part.wear.spread)
            _live(unit, rng)
            day = unit.ends
            yield unit
    # Some of a large store are kept past their limit, to see how long they last.
    for number in range(part.stored):
        is_lead = number >= part.stored / 3 > 1
        stored = -int(rng.uniform(*((3, 9) if is_lead else (0.1, 3.9))) * DAYS_PER_YEAR)
        unit = Unit(part, next(serials), None, stored - int(rng.integers(10, 90)), stored, is_lead)
        unit.ends = unit.first_limit("retire")
        if part.ages_by[1] == "storage":
            found = unit.reaches(YEARS, "storage", np.ceil(part.scale * rng.weibull(part.shape)))
            unit.ends, unit.fails = min(found, unit.ends), found <= unit.ends
        yield unit


def simulate(seed: int = SEED, parts: Sequence[Part] = PARTS) -> list[Unit]:
    """Usage is steady, and all work is done on the day that it falls due."""
    rng = np.random.default_rng(seed)
    fleet = [_aircraft(number, rng) for number in range(AIRCRAFT)]
    return [unit for part in parts for unit in _units(part, fleet, rng) if unit.ends > _LISTS[0]]


def _date(day: float) -> np.datetime64:
    return np.datetime64(LAST_DAY.date()) + np.timedelta64(int(day), "D")


def _status(unit: Unit, day: float) -> Row:
    gone = ("Failed" if unit.fails else "Removed") if day == unit.ends else ""
    row: Row = {"Date": _date(day), "Part": unit.part.name, "S/N": unit.serial, "Aircraft": ""}
    row |= {
        "Cohort": "lead" if unit.is_lead else "line",
        "Status": gone or "In store",
        "TSN": "0:00",
        "LSN": 0,
    }
    row |= {"TSO": "", "Date of manufacture": _date(unit.made), "Last overhaul": None}
    if (aircraft := unit.aircraft) is None:
        checks = (day - unit.began - bool(gone)) // DAYS_PER_YEAR * (unit.part.ages_by[1] == "storage")
        checked = _date(unit.began + checks * DAYS_PER_YEAR) if checks > 0 else None
        return row | {"In store since": _date(unit.began), "Last check": checked}

    def hours(since: float) -> str:
        return "{}:{:02}".format(*divmod(round(60 * (day - since) * aircraft.a_day[HOURS]), 60))

    row |= {"Aircraft": aircraft.name, "Status": gone or "In service", "TSN": hours(unit.began)}
    row["LSN"] = round((day - unit.began) * aircraft.a_day[LANDINGS])
    if any(one.task == "overhaul" for one in unit.part.limits):
        done = [one for one in unit.overhauls if one <= day]
        row |= {"TSO": hours(max([unit.began, *done])), "Last overhaul": _date(done[-1]) if done else None}
    return row


def _readings(unit: Unit, rng: np.random.Generator) -> Iterator[Row]:
    if not ((wear := unit.part.wear) and unit.aircraft):
        return
    for day in (day for day in _LISTS[::-_READ_EVERY] if unit.began <= day < unit.ends):
        since = max([unit.began, *(one for one in unit.overhauls if one <= day)])
        worn = (day - since) * unit.aircraft.a_day[HOURS] / unit.wear_life + rng.normal(0, wear.noise)
        yield {
            "Date": _date(day),
            "Part": unit.part.name,
            "S/N": unit.serial,
            "Parameter": wear.parameter,
            "Value": round(wear.nominal + worn * (wear.upper - wear.nominal), 3),
        }


def write_airbase(units: Sequence[Unit], data: Path, seed: int = SEED) -> None:
    """A month's list has every unit on hand at its end, and those that came off during it."""

    def write(rows: Any, name: str) -> None:
        (data / name).parent.mkdir(parents=True, exist_ok=True)
        pd.DataFrame(rows).to_csv(data / name, index=False, lineterminator="\n")

    for before, day in zip([_LISTS[0], *_LISTS], _LISTS, strict=False):
        listed = [_status(one, min(day, one.ends)) for one in units if one.began <= day and one.ends > before]
        write(listed, f"status/{str(_date(day))[:7]}.csv")
    parts, rng = list(dict.fromkeys(unit.part for unit in units)), np.random.default_rng(seed)
    write([{"part": part.name} | one._asdict() for part in parts for one in part.limits], "life_limits.csv")
    if worn := [(part.name, *part.wear[:3]) for part in parts if part.wear]:
        write([row for unit in units for row in _readings(unit, rng)], "readings.csv")
        write(pd.DataFrame(worn, columns=["part", "parameter", "nominal", "upper"]), "limits.csv")


def next_list(units: Sequence[Unit]) -> pd.DataFrame:
    """Return the list of the month after the last, in which a new fault strikes the altimeters."""
    on_hand = [replace(unit) for unit in units if unit.ends > 0]
    altimeters = [unit for unit in on_hand if unit.part.name == "Altimeter" and unit.aircraft]
    for number, unit in enumerate(altimeters[::2]):
        unit.ends, unit.fails = min(unit.ends, 3 + 2 * number), True
    for unit in [unit for unit in on_hand if unit.aircraft and unit.ends <= _NEXT_LIST]:
        on_hand.append(Unit(unit.part, f"{unit.serial}N", unit.aircraft, -100, int(unit.ends), unit.is_lead))
    return pd.DataFrame([_status(unit, min(_NEXT_LIST, unit.ends)) for unit in on_hand])


def write_airbase_example(data: Path) -> None:
    write_airbase(units := simulate(), data)
    (later := data.parent / "next_month").mkdir(exist_ok=True)
    next_list(units).to_csv(later / "2026-07.csv", index=False, lineterminator="\n")
    lines = [
        "# Example air base (synthetic)",
        "",
        f"No real equipment stands behind these files. fleetlife's simulator drew them with seed {SEED}.",
        "`fleetlife init DIR --example airbase` writes the same files.",
        "`next_month` has one more list. In it, a new fault strikes half the altimeters.",
        "",
        "| Part | Ages by | Weibull shape | Scale | Median hours to wear out |",
        "|---|---|---|---|---|",
        *(
            f"| {one.name} | {' since '.join(one.ages_by)} | {one.shape} | {one.scale:,.0f} | "
            f"{one.wear.life if one.wear else ''} |"
            for one in PARTS
        ),
    ]
    (data / "README.md").write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
