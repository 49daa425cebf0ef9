"""The synthetic bus depot: a register, work orders and odometer readings, drawn from known laws."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

# Every number here is invented.
SEED = 20260701
BUSES = 40
_FIRST_DAY, _LAST_DAY = pd.Timestamp("2017-01-01"), pd.Timestamp("2026-06-30")
_SHOP_DAYS = 45
_STILL_IN_SERVICE = 36
# The Weibull shape and scale, in km, of each part.
LAWS = {"Alternator": (2.5, 210_000), "Brake lining": (4.0, 95_000), "Water pump": (1.8, 260_000)}
_LININGS_CHANGED_AT = 70_000
_COSTS = {
    ("Alternator", "Breakdown"): 700,
    ("Alternator", "Overhauled"): 450,
    ("Brake lining", "Breakdown"): 1300,
    ("Brake lining", "Planned replacement"): 900,
    ("Water pump", "Breakdown"): 1100,
}

Row = dict[str, Any]


@dataclass(frozen=True)
class _Bus:
    name: str
    days: pd.DatetimeIndex
    km: np.ndarray  # on the odometer each morning

    def day_after(self, day: int, km: float) -> int:
        return int(np.searchsorted(self.km, self.km[day] + km))

    def order(self, day: int, part: str, work: str, **more: str) -> Row:
        return {"Date": self.days[day], "Bus": self.name, "Component": part, "Work type": work} | more


def _life(part: str, rng: np.random.Generator) -> float:
    shape, scale = LAWS[part]
    return scale * rng.weibull(shape)


def _bus(number: int, rng: np.random.Generator) -> _Bus:
    first = _FIRST_DAY + pd.Timedelta(int(rng.integers(1500)), "D")
    last = _LAST_DAY - pd.Timedelta(0 if number <= _STILL_IN_SERVICE else int(rng.integers(100, 600)), "D")
    days = pd.date_range(first, last)
    daily = rng.gamma(8, rng.uniform(150, 230) / 8, len(days))
    return _Bus(f"B-{100 + number}", days, np.cumsum(daily) - daily[0])


def _replacements(
    bus: _Bus, part: str, position: str, limit: float, rng: np.random.Generator
) -> Iterator[Row]:
    day = 0
    while (day := bus.day_after(day, min(life := _life(part, rng), limit))) < len(bus.days):
        yield bus.order(day, part, "Breakdown" if life < limit else "Planned replacement", Position=position)


def _alternators(fleet: list[_Bus], rng: np.random.Generator) -> Iterator[Row]:
    """One that fails is overhauled and shelved. A bus takes the one that has waited longest, or a new one."""
    part = "Alternator"
    serials = (f"ALT-{number:03}" for number in count(1))
    shelf = list[tuple[pd.Timestamp, str]]()
    due = [(bus.days[0], number, 0, "") for number, bus in enumerate(fleet)]
    while due:
        due.sort()
        today, number, day, off = due.pop(0)
        bus = fleet[number]
        on = shelf.pop(0)[1] if off and shelf and shelf[0][0] < today else next(serials)
        yield bus.order(day, part, "Breakdown" if off else "Fitted", **{"Serial off": off, "Serial on": on})
        if off and (ready := today + pd.Timedelta(_SHOP_DAYS, "D")) <= _LAST_DAY:
            shelf.append((ready, off))
            yield {"Date": ready, "Component": part, "Work type": "Overhauled", "Serial off": off}
        if (day := bus.day_after(day, _life(part, rng))) < len(bus.days):
            due.append((bus.days[day], number, day, on))


def simulate(seed: int = SEED) -> dict[str, pd.DataFrame]:
    """The three tables, by their names under `inputs`."""
    rng = np.random.default_rng(seed)
    fleet = [_bus(number, rng) for number in range(1, BUSES + 1)]
    orders = list(_alternators(fleet, rng))
    assets, meters = [], []
    for number, bus in enumerate(fleet):
        orders += _replacements(bus, "Water pump", "", np.inf, rng)
        for axle in ("Front", "Rear"):
            orders += _replacements(bus, "Brake lining", axle, _LININGS_CHANGED_AT, rng)
        retired = bus.days[-1] if bus.days[-1] < _LAST_DAY else pd.NaT
        depot = "North" if number % 2 else "South"
        assets.append({"Bus": bus.name, "Depot": depot, "In service": bus.days[0], "Retired": retired})
        read = bus.days.is_month_end | (bus.days == bus.days[-1])
        # The first bus has its odometer replaced halfway.
        halfway = bus.km[-1] / 2
        km = np.where(bus.km > halfway, bus.km - halfway, bus.km) if number == 0 else bus.km
        meters.append(pd.DataFrame({"Bus": bus.name, "Date": bus.days, "Odometer km": km.astype(int)})[read])
    work = pd.DataFrame(orders).sort_values("Date", kind="stable", ignore_index=True)
    work.insert(0, "Work order", [f"WO-{number:05}" for number in range(1, len(work) + 1)])
    return {"assets": pd.DataFrame(assets), "work_orders": work, "meters": pd.concat(meters)}


def write_records_example(data: Path) -> None:
    for name, table in simulate().items():
        (data / name).mkdir(exist_ok=True)
        table.to_csv(data / name / f"{_LAST_DAY:%Y-%m}.csv", index=False, lineterminator="\n")
    _write_readme(data, "records")


def write_depot_example(data: Path) -> None:
    """The same records in a database, with what each work order cost."""
    tables, rng = simulate(), np.random.default_rng(SEED + 1)
    work = tables["work_orders"]
    usual = np.array(
        [_COSTS.get(job, np.nan) for job in zip(work["Component"], work["Work type"], strict=True)]
    )
    work["Cost"] = np.nan_to_num(usual * rng.gamma(25, 1 / 25, len(work))).round()
    with closing(sqlite3.connect(data / "cmms.db")) as database:
        for name, table in tables.items():
            days = {
                column: table[column].dt.strftime("%Y-%m-%d") for column in table.select_dtypes("datetime")
            }
            table.assign(**days).to_sql(name, database, index=False)
    _write_readme(data, "depot")


def _write_readme(data: Path, example: str) -> None:
    lines = [
        "# Example bus depot (synthetic)",
        "",
        f"No real equipment stands behind these files. fleetlife's simulator drew them with seed {SEED}.",
        f"`fleetlife init DIR --example {example}` writes the same files.",
        "",
        "| Part | True law, in km |",
        "|---|---|",
        *(f"| {part} | `weibull`: shape {shape}, scale {scale:,} |" for part, (shape, scale) in LAWS.items()),
    ]
    (data / "README.md").write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
