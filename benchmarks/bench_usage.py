"""Dates and spares on synthetic fleets whose usage is uneven, through the whole product."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.bench_wear_trials import assessed, fleets_of
from benchmarks.measure import Result
from benchmarks.trial_fleets import ASSIGNED_LIFE, TODAY
from benchmarks.trial_wear_fleets import WearDesign
from benchmarks.trials import FLEETS, SEED, run_fleets, share
from fleetlife._base.arrays import Floats

_DAYS = np.arange(-2557.0, 4000)
_HOSTS, _POSITIONS, _QUARTER, _UNUSUAL_HOSTS = 20, 3, 91, 6


@dataclass(frozen=True)
class UsageDesign:
    duty: Callable[[int], Floats | float] = lambda host: 1.0  # times its usual usage, on each of _DAYS
    assigned_life: float = ASSIGNED_LIFE
    shop_days: float = np.inf
    shelved: int = 0


class UsageFleet(NamedTuple):
    log: pd.DataFrame
    units: pd.DataFrame  # in service: the days on which each truly `fails` and `expires`, `host`, `refitted`
    demand: int  # in the next year


def simulate(design: UsageDesign, rng: np.random.Generator) -> UsageFleet:
    usage = [rng.uniform(2, 4) * design.duty(host) + 1e-9 + 0 * _DAYS for host in range(_HOSTS)]
    meters, snapshots = np.cumsum(usage, axis=1), -np.arange(0, 2557, _QUARTER)
    empty = sorted([(rng.uniform(-2557, -1), host) for host in range(_HOSTS)] * _POSITIONS)
    rows, units, shop, demand = list[tuple[Any, ...]](), {}, list[tuple[float, str, float]](), 0
    while empty[0][0] < 365:
        fitted, host = heapq.heappop(empty)
        _, unit, before = (
            heapq.heappop(shop) if shop and shop[0][0] <= fitted else (0, f"U{rng.integers(1e12)}", 0.0)
        )
        start, life = np.interp(fitted, _DAYS, meters[host]), 4000 * rng.weibull(2.5)
        fails, expires = np.interp(start + np.array([life, design.assigned_life]), meters[host], _DAYS)
        ended = min(fails, expires)
        days = [(day, "running") for day in snapshots if fitted < day < ended]
        days += [(ended, "failed" if fails < expires else "removed")] * bool(ended < 0)
        for day, event in days:
            rows.append(
                (unit, f"H{host:02}", day, before + np.interp(day, _DAYS, meters[host]) - start, event)
            )
        if fitted < 0 < ended:
            units[unit] = host, fails, expires, before > 0
        if fails < expires:
            heapq.heappush(shop, (fails + design.shop_days, unit, before + life))
        demand += 0 < ended < 365
        heapq.heappush(empty, (ended, host))
    rows += [
        (f"S{number}", "", day, 0.0, "running") for number in range(design.shelved) for day in snapshots[:4]
    ]
    log = pd.DataFrame(rows, columns=["unit", "host", "date", "age", "event"]).round({"age": 3})
    truth = pd.DataFrame.from_dict(units, orient="index", columns=["number", "fails", "expires", "refitted"])
    return UsageFleet(log.assign(date=TODAY + pd.to_timedelta(np.ceil(log["date"]), "D")), truth, demand)


def trial(design: UsageDesign, fleets: int, seed: int) -> tuple[Any, pd.DataFrame, pd.Series]:
    """The run, its units with their truth and the `day` of their maintenance, and each fleet's demand."""
    rng = np.random.default_rng(seed)
    made = {f"P{number:03}": simulate(design, rng) for number in range(fleets)}
    settings = {"assigned_life": design.assigned_life} if np.isfinite(design.assigned_life) else {}
    run = run_fleets(
        {"operating": pd.concat(one.log.assign(part=name) for name, one in made.items())}, settings
    )
    truth = pd.concat({name: one.units for name, one in made.items()}, names=["part", "unit"])
    units = run.units.join(truth, on=["part", "unit"])
    day = (units["next_maintenance"] - TODAY).dt.days.fillna(np.inf)
    return run, units.assign(day=day), pd.Series({name: one.demand for name, one in made.items()})


def _before(work: str, units: pd.DataFrame, event: str = "fails", **target: float) -> Result:
    early = (units[event] < units["day"]).groupby(units["part"])
    return share(work, early.sum(), early.size(), **target)


def _holds(run: Any, demand: pd.Series) -> pd.Series:
    parts = run.parts.set_index("part")
    return demand.between(parts["spares_lower"], parts["spares_upper"])


def _stood(since: float, until: float) -> Callable[[int], Floats]:
    return lambda host: 1.0 - (host < _UNUSUAL_HOSTS) * (-since < _DAYS) * (-until >= _DAYS)


def dates(fleets: int, seed: int) -> Iterator[Result]:
    _, units, _ = trial(UsageDesign(_stood(486, 91)), fleets, seed)
    back = units[units["number"] < _UNUSUAL_HOSTS]
    yield _before("back in service: pass the assigned life before the date", back, "expires", most=0.05)
    run, units, _ = trial(UsageDesign(lambda host: 1.0 + 2 * (_DAYS > -182)), fleets, seed)
    yield _before("tripled: fail before the date", units, most=0.12)
    seasonal = run.parts["part"].isin(run.findings.query("code == 'seasonal_usage'")["part"])
    yield share("tripled: called a season", seasonal, most=0.05)
    _, units, _ = trial(UsageDesign(assigned_life=np.inf, shop_days=240), fleets, seed)
    yield _before(
        "slow shop: refitted units fail before the date", units[units["refitted"].eq(True)], most=0.12
    )


def spares(fleets: int, seed: int) -> Iterator[Result]:
    run, _, demand = trial(UsageDesign(_stood(500, -np.inf)), fleets, seed)
    yield share("parked: the spares interval holds", _holds(run, demand), least=0.8)
    run, units, demand = trial(UsageDesign(shelved=20), fleets, seed)
    yield share("shelf: the spares interval holds", _holds(run, demand), least=0.8)
    yield share("shelf: spares with a date", np.isfinite(units["day"][units["number"].isna()]), most=0.0)


def on_condition(fleets: int, seed: int) -> Iterator[Result]:
    made = fleets_of(WearDesign(removed_at=8), fleets, seed)
    run, demand = assessed(made), pd.Series({name: one.demand for name, one in made.items()})
    held = _holds(run, demand)
    measured = share("", held).measured
    yield Result(
        "removal on condition: the spares interval holds",
        measured,
        "85% to 96%",
        bool(0.85 <= held.mean() <= 0.96),
    )
    ratio = run.parts["spares_expected"].sum() / demand.sum()
    yield Result("removal on condition: spares expected over demand", f"{ratio:.2f}")


def run() -> Iterator[Result]:
    """The rounding of the interval for wear was settled on the usual seed, so these take the next."""
    for trials in (dates, spares, on_condition):
        yield from trials(FLEETS // 2, SEED + 1)
