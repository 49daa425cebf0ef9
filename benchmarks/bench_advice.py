"""What an operator pays who runs the product every 30 days and replaces each unit on its date.

Each position has its own queue of synthetic units, so every policy meets the same lives in the same order.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.bench_wear_trials import LIMITS
from benchmarks.measure import Result
from benchmarks.trial_fleets import TODAY
from benchmarks.trial_wear_fleets import Unit, WearDesign, files_of, new_unit
from benchmarks.trials import FLEETS, SEED, run_fleets

PLANNED, FAILURE = 1000, 7000
_PARTS, _POSITIONS, _HOSTS, _QUEUE = 4, 40, 20, 12
_HISTORY, _MONTH, _MONTHS = 1096, 30, 30
_SHAPES, _SCALES = (2.6, 2.9, 3.1, 3.4), (1800, 2400, 3000, 2100)
_END = _MONTH * _MONTHS

Rule = Callable[[int, Unit], float]  # from the part's number and the unit to the age at which it is replaced


class Position:
    def __init__(self, part: str, queue: list[Unit]) -> None:
        self.part, self._queue, self.cost = part, iter(queue), 0.0
        self.units = [next(self._queue)._replace(fitted=-_HISTORY)]
        self.run(0.0, 0.0, lambda unit: np.inf)
        self.cost = 0.0

    def run(self, today: float, until: float, age_of: Callable[[Unit], float]) -> None:
        while True:
            unit = self.units[-1]
            ends = min(unit.life, max(age_of(unit), (today - unit.fitted) * unit.usage))
            if (day := unit.fitted + ends / unit.usage) >= until:
                return
            self.cost += FAILURE if ends == unit.life else PLANNED
            self.units[-1:] = unit._replace(ends=ends), next(self._queue)._replace(fitted=day)


def _queues(by_readings: bool, fleets: int, seed: int) -> dict[str, list[list[Unit]]]:
    rng, parts = np.random.default_rng(seed), {}
    for fleet in range(fleets):
        usages = rng.integers(6, 13, _HOSTS) / 3

        def drawn(part: int, host: int, usage: float) -> Unit:
            if by_readings:
                return new_unit(WearDesign(gap=round(_MONTH * usage)), host, 0.0, usage, rng)
            life = _SCALES[part] * rng.weibull(_SHAPES[part])
            return Unit(host, 0.0, usage, life, life, np.zeros(0), np.zeros(0))

        for part in range(_PARTS):
            hosts = np.arange(_POSITIONS) % _HOSTS
            queue = _QUEUE if by_readings else 4 * _QUEUE
            parts[f"F{fleet:02}-{part}"] = [
                [drawn(part, host, usages[host]) for _ in range(queue)] for host in hosts
            ]
    return parts


def _positions(queues: dict[str, list[list[Unit]]]) -> list[Position]:
    return [Position(part, queue) for part, own in queues.items() for queue in own]


def _costs(positions: list[Position]) -> pd.Series:
    return pd.Series([one.cost for one in positions]).groupby([one.part[:3] for one in positions]).sum()


def _by_rule(queues: dict[str, list[list[Unit]]], rule: Rule) -> pd.Series:
    for one in (positions := _positions(queues)):
        one.run(0.0, _END, lambda unit, part=int(one.part[-1]): rule(part, unit))
    return _costs(positions)


def _best_age(part: int) -> float:
    ages = np.arange(1.0, 2 * _SCALES[part])
    lasts = np.exp(-((ages / _SCALES[part]) ** _SHAPES[part]))
    return float(ages[np.argmin((FAILURE - (FAILURE - PLANNED) * lasts) / lasts.cumsum())])


def _best_fixed_rule(queues: dict[str, list[list[Unit]]], by_readings: bool) -> pd.Series:
    """The threshold is the best on these very lives, which favours it."""
    if not by_readings:
        ages = list(map(_best_age, range(_PARTS)))
        return _by_rule(queues, lambda part, unit: ages[part])
    tried = [
        _by_rule(
            queues, lambda part, unit, level=level: unit.read_at[unit.readings >= level].min(initial=np.inf)
        )
        for level in np.arange(8.5, 9.75, 0.1)
    ]
    return min(tried, key=sum)


def _due_days(positions: list[Position], today: float, by_readings: bool) -> dict[tuple[str, str], float]:
    parts: dict[str, dict[str, Unit]] = {}
    for place, one in enumerate(positions):
        parts.setdefault(one.part, {}).update({f"U{place}-{n}": unit for n, unit in enumerate(one.units)})
    files = {part: files_of(units, today) for part, units in parts.items()}
    names = ("operating", "measurements")[: 1 + by_readings]
    tables = {
        name: pd.concat(own[at].assign(part=part) for part, own in files.items())
        for at, name in enumerate(names)
    }
    settings: dict[str, Any] = {"planned_cost": PLANNED, "failure_cost": FAILURE} | (
        LIMITS if by_readings else {}
    )
    units = run_fleets(tables, settings | {"as_of": str((TODAY + pd.Timedelta(today, "D")).date())}).units
    return dict(zip(units["unit"], (units["next_maintenance"] - TODAY).dt.days.fillna(np.inf), strict=True))


def _following(queues: dict[str, list[list[Unit]]], by_readings: bool) -> pd.Series:
    positions = _positions(queues)
    for today in range(0, _END, _MONTH):
        due = _due_days(positions, today, by_readings)
        for place, one in enumerate(positions):
            listed, day = one.units[-1], due.get(f"U{place}-{len(one.units) - 1}", np.inf)
            age = (day - listed.fitted) * listed.usage
            one.run(
                today, today + _MONTH, lambda unit, listed=listed, age=age: age if unit is listed else np.inf
            )
    return _costs(positions)


def trial(by_readings: bool, fleets: int, seed: int) -> Iterator[Result]:
    queues = _queues(by_readings, fleets, seed)
    best, name = _best_fixed_rule(queues, by_readings), "by monthly readings" if by_readings else "by age"
    most = 1.03
    unplanned = _by_rule(queues, lambda part, unit: np.inf).sum() / best.sum()
    yield Result(f"{name}: running to failure, over the best fixed rule", f"{unplanned:.2f}")
    followed = _following(queues, by_readings)
    ratio = followed.sum() / best.sum()
    error = np.sqrt(np.sum((followed - ratio * best) ** 2) * fleets / max(fleets - 1, 1)) / best.sum()
    work = f"{name}: following the advice, {fleets} fleets"
    yield Result(work, f"{ratio:.3f} ± {error:.3f}", f"at most {most}", bool(ratio <= most))


def run() -> Iterator[Result]:
    yield from trial(False, max(FLEETS // 40, 2), SEED)
    yield from trial(True, max(FLEETS // 60, 2), SEED)
