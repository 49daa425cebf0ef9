"""Systems on their hosts: eight parts in three devices on 24 aircraft, scored against the true laws."""

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measure import Result
from benchmarks.trials import FLEETS, SEED, run_fleets, share

EXTENSION, YEARS_ON_RECORD = 150, 12
# The Weibull shape and scale of each part, and its cost. B1 and B2 are in a device that needs two of three.
LAWS = {
    "A1": (3.0, 7000, 300), "A2": (1.5, 12_000, 120), "A3": (2.0, 9000, 500), "B1": (2.5, 3500, 200),
    "B2": (1.2, 5000, 80), "C1": (3.5, 6000, 700), "C2": (1.0, 15_000, 150), "C3": (2.2, 8000, 260),
}  # fmt: skip
PLACES = [(part, copy) for part in LAWS for copy in range(3 if part[0] == "B" else 1)]
SHAPE, SCALE, COST = np.array([LAWS[part] for part, _ in PLACES], dtype=float).T


def _series(letter: str) -> dict[str, Any]:
    return {"blocks": [{"part": part, "channels": 1, "needed": 1} for part in LAWS if part[0] == letter]}


def settings(wholes: int = 1) -> dict[str, Any]:
    blocks = [{"system": "A"}, {"system": "B", "channels": 3, "needed": 2}, {"system": "C"}]
    whole = {f"Whole {number}": {"blocks": blocks, "extension": EXTENSION} for number in range(wholes)}
    parts = {part: {"planned_cost": cost} for part, (_, _, cost) in LAWS.items()}
    return {"age_unit": "hours", "parts": parts, "systems": {name: _series(name) for name in "ABC"} | whole}


def simulate(rng: np.random.Generator, hosts: int = 24) -> tuple[pd.DataFrame, np.ndarray]:
    """Return the log, and the age in each place of each host."""
    rows, ages = [], np.zeros((hosts, len(PLACES)))
    for host, flown in enumerate(rng.uniform(0.4, 1, hosts) * 1000 * YEARS_ON_RECORD):
        for at, (part, copy) in enumerate(PLACES):
            left = flown
            while (life := SCALE[at] * rng.weibull(SHAPE[at])) < left:
                rows.append((part, f"H{host:03}", copy, round(life, 1), "failed"))
                left -= life
            ages[host, at] = round(left, 1)
            rows.append((part, f"H{host:03}", copy, ages[host, at], "running"))
    log = pd.DataFrame(rows, columns=["part", "host", "position", "hours", "status"])
    return log.assign(serial=[f"S{number}" for number in log.index]), ages


def true_survival(ages: np.ndarray, without: str = "") -> np.ndarray:
    lasts = np.exp((ages / SCALE) ** SHAPE - ((ages + EXTENSION) / SCALE) ** SHAPE)
    lasts = np.where([part == without for part, _ in PLACES], 1.0, lasts)
    a, b, c = (
        lasts[..., [place[0][0] == "B" and place[1] == copy for place in PLACES]].prod(-1)
        for copy in range(3)
    )
    return lasts[..., [part[0] != "B" for part, _ in PLACES]].prod(-1) * (
        a * b + a * c + b * c - 2 * a * b * c
    )


def _rows(run: Any) -> pd.DataFrame:
    return pd.read_csv(run.report.parent / "systems.csv").query("system == 'Whole 0'").set_index("host")


def _first(run: Any) -> str:
    return run._report.fleet.on_hosts[-1].parts.part[0]


def cheapest_cost(log: pd.DataFrame, host: str, most: float) -> float:
    """Each set that costs no more than the advised one is put on a host of its own, and judged."""
    units = log[(log["host"] == host) & (log["status"] == "running")]
    sets = np.array(list(product((False, True), repeat=len(PLACES))))
    sets = sets[sets @ COST < most]
    copies = pd.concat(
        units.assign(
            host=f"T{number:04}",
            serial=units["serial"] + f"-{number}",
            hours=np.where(chosen, 0, units["hours"]),
        )
        for number, chosen in enumerate(sets)
    )
    whole = pd.concat([log.assign(entry_age=0.0), copies.assign(entry_age=copies["hours"])])
    passes = (
        run_fleets({"operating": whole}, settings(), _rows).filter(like="T", axis=0)["verdict"] == "extend"
    )
    return float(np.min(sets[passes.to_numpy()] @ COST, initial=most))


def speed(rng: np.random.Generator) -> Result:
    log, seconds = simulate(rng, 500)[0], []
    for given in (settings(37) | {"systems": {}}, settings(37)) * 2:
        start = time.perf_counter()
        run_fleets(
            {"operating": log}, given | {"backtest_dates": None, "plotted_parts": 24, "usage_per_day": 2}
        )
        seconds.append(time.perf_counter() - start)
    without, with_them = np.reshape(seconds, (2, 2)).min(axis=0)
    measured = f"{with_them / without:.2f} ({with_them:.1f} s)"
    return Result(
        "a run with 40 systems on 500 hosts, over one with none",
        measured,
        "at most 1.2",
        bool(with_them <= 1.2 * without),
    )


def run() -> Iterator[Result]:
    rng, scores, costs = np.random.default_rng(SEED), [], []
    for number in range(FLEETS // 2):
        log, ages = simulate(rng)
        rows, first = run_fleets({"operating": log}, settings(), lambda run: (_rows(run), _first(run)))
        without = np.array([true_survival(ages, part) for part in LAWS])
        worst, in_all = (np.array(list(LAWS))[one.argmax(axis=0)] for one in (without, without.sum(axis=1)))
        holds = rows["survival_lower"] <= true_survival(ages)
        scores.append(
            {"holds": holds.mean(), "named": np.mean(rows["limited_by"] == worst), "first": first == in_all}
        )
        if number < 10 and len(advised := rows["replacement_cost"].dropna().nsmallest(3)[-1:]):
            costs.append((advised.item(), cheapest_cost(log, advised.index[0], advised.item())))
    table = pd.DataFrame(scores)
    holds = share("the 90% bound on a host's survival holds", table["holds"])
    yield replace(holds, target="87% to 96%", met=bool(0.87 <= table["holds"].mean() <= 0.96))
    yield share("the part that is ranked first adds most risk", table["first"], least=0.85)
    yield share("the same, of the part that is named for one host", table["named"], least=0.85)
    ratio = np.divide(*np.sum(costs, axis=0))
    yield Result(
        f"cost of the replacements over the cheapest set, on {len(costs)} hosts",
        f"{ratio:.3f}",
        "at most 1.05",
        bool(ratio <= 1.05),
    )
    yield speed(rng)
