"""Systems on their hosts: eight parts in three devices on 24 aircraft, scored against the true laws."""

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.measure import Result
from benchmarks.trials import FLEETS, SEED, run_fleets, share

EXTENSION, YEARS_ON_RECORD = 150, 12
COSTS = {"A1": 300, "A2": 120, "A3": 500, "B1": 200, "B2": 80, "C1": 700, "C2": 150, "C3": 260}
PARTS = np.array(list(COSTS))
# B1 and B2 are in a device that needs two of three.
PLACES = [(part, copy) for part in COSTS for copy in range(3 if part[0] == "B" else 1)]
PART_AT = np.array([list(COSTS).index(part) for part, _ in PLACES])
COST = np.array([COSTS[part] for part, _ in PLACES], dtype=float)
# The Weibull shape and scale of each part, where four of them add nearly the same risk.
NEARLY_TIED = np.array(
    [[3.0, 1.5, 2.0, 2.5, 1.2, 3.5, 1.0, 2.2], [7000, 12_000, 9000, 3500, 5000, 6000, 15_000, 8000]]
)


def random_laws(rng: np.random.Generator) -> np.ndarray:
    """Over the same ranges of shape and scale."""
    return np.array(
        [rng.uniform(1, 3.5, len(PARTS)), np.exp(rng.uniform(*np.log([3500, 15_000]), len(PARTS)))]
    )


def settings(wholes: int = 1, suffix: str = "") -> dict[str, Any]:
    devices = {
        f"{letter}{suffix}": {
            "blocks": [
                {"part": part + suffix, "channels": 1, "needed": 1} for part in COSTS if part[0] == letter
            ]
        }
        for letter in "ABC"
    }
    first, second, third = ({"system": name} for name in devices)
    whole = {"blocks": [first, second | {"channels": 3, "needed": 2}, third], "extension": EXTENSION}
    parts = {part + suffix: {"planned_cost": cost} for part, cost in COSTS.items()}
    systems = devices | {f"Whole {number}{suffix}": whole for number in range(wholes)}
    return {"age_unit": "hours", "parts": parts, "systems": systems}


def simulate(rng: np.random.Generator, laws: np.ndarray, hosts: int = 24) -> tuple[pd.DataFrame, np.ndarray]:
    """Return the log, and the age in each place of each host."""
    rows, ages = [], np.zeros((hosts, len(PLACES)))
    for host, flown in enumerate(rng.uniform(0.4, 1, hosts) * 1000 * YEARS_ON_RECORD):
        for at, (part, copy) in enumerate(PLACES):
            left, (shape, scale) = flown, laws[:, PART_AT[at]]
            while (life := scale * rng.weibull(shape)) < left:
                rows.append((part, f"H{host:03}", copy, round(life, 1), "failed"))
                left -= life
            ages[host, at] = round(left, 1)
            rows.append((part, f"H{host:03}", copy, ages[host, at], "running"))
    log = pd.DataFrame(rows, columns=["part", "host", "position", "hours", "status"])
    return log.assign(serial=[f"S{number}" for number in log.index]), ages


def survival(laws: np.ndarray, ages: np.ndarray, without: str = "") -> np.ndarray:
    shape, scale = laws[:, PART_AT]
    lasts = np.exp((ages / scale) ** shape - ((ages + EXTENSION) / scale) ** shape)
    lasts = np.where([part == without for part, _ in PLACES], 1.0, lasts)
    a, b, c = (
        lasts[..., [place[0][0] == "B" and place[1] == copy for place in PLACES]].prod(-1)
        for copy in range(3)
    )
    return lasts[..., [part[0] != "B" for part, _ in PLACES]].prod(-1) * (
        a * b + a * c + b * c - 2 * a * b * c
    )


def adds_most(laws: np.ndarray, ages: np.ndarray) -> tuple[np.ndarray, str]:
    """Return the part that adds most risk on each host, and over all hosts."""
    without = np.array([survival(laws, ages, part) for part in PARTS])
    return PARTS[without.argmax(axis=0)], PARTS[without.sum(axis=1).argmax()]


def knowing_the_family(log: pd.DataFrame) -> np.ndarray:
    """Return SciPy's fits by someone who is told that every law is Weibull."""
    fits = []
    for _, lives in log[log["hours"] > 0].groupby("part"):
        data = stats.CensoredData.right_censored(lives["hours"], lives["status"] == "running")
        shape, _, scale = stats.weibull_min.fit(data, 2, floc=0, scale=8000)
        fits.append((shape, scale))
    return np.transpose(fits)


def _rows(run: Any) -> pd.DataFrame:
    return pd.read_csv(run.report.parent / "systems.csv").query("system == 'Whole 0'").set_index("host")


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


def added_time(work: str, log: pd.DataFrame, given: dict[str, Any]) -> Result:
    seconds, defaults = [], {"backtest_dates": None, "plotted_parts": 24, "usage_per_day": 2}
    for systems in ({}, given["systems"]) * 2:
        start = time.perf_counter()
        run_fleets({"operating": log}, given | defaults | {"systems": systems})
        seconds.append(time.perf_counter() - start)
    without, with_them = np.reshape(seconds, (2, 2)).min(axis=0)
    measured = f"{with_them / without:.2f} ({with_them:.1f} s)"
    return Result(work, measured, "at most 1.2", bool(with_them <= 1.2 * without))


def speed(rng: np.random.Generator) -> Iterator[Result]:
    suffixes = [f"-{number}" for number in range(10)]
    logs = [simulate(rng, NEARLY_TIED, 500)[0] for _ in suffixes]
    log = pd.concat(one.assign(part=one["part"] + end) for one, end in zip(logs, suffixes, strict=True))
    each = [settings(1, suffix) for suffix in suffixes]
    given = each[0] | {
        key: {k: v for one in each for k, v in one[key].items()} for key in ("parts", "systems")
    }
    yield added_time("40 systems of 80 parts on 500 hosts, over a run with none", log, given)
    yield added_time("the same, where all 40 are made of the same 8 parts", logs[0], settings(37))


def scores_of(
    rng: np.random.Generator, laws: np.ndarray, costs: list[tuple[float, float]]
) -> dict[str, float]:
    log, ages = simulate(rng, laws)
    rows, ranked = run_fleets(
        {"operating": log}, settings(), lambda run: (_rows(run), run._report.fleet.on_hosts[-1].parts)
    )
    (on_host, in_all), (peer_on_host, peer) = adds_most(laws, ages), adds_most(knowing_the_family(log), ages)
    if len(costs) < 10 and len(advised := rows["replacement_cost"].dropna().nsmallest(3)[-1:]):
        costs.append((advised.item(), cheapest_cost(log, advised.index[0], advised.item())))
    return {
        "holds": np.mean(rows["survival_lower"] <= survival(laws, ages)),
        "first": ranked.part[0] == in_all,
        "first, by a peer": peer == in_all,
        "named": np.mean(rows["limited_by"] == on_host),
        "named, by a peer": np.mean(peer_on_host == on_host),
        "marked": in_all in ranked.part[ranked.may_be_first],
        "how many": ranked.may_be_first.sum(),
    }


def run() -> Iterator[Result]:
    rng, costs = np.random.default_rng(SEED), []
    for design, laws_of in {"random laws": random_laws, "nearly tied": lambda _: NEARLY_TIED}.items():
        table = pd.DataFrame([scores_of(rng, laws_of(rng), costs) for _ in range(FLEETS // 2)])
        holds = share(f"{design}: the 90% bound on a host's survival holds", table["holds"])
        yield replace(holds, target="87% to 96%", met=bool(0.87 <= table["holds"].mean() <= 0.96))
        yield share("the part that is ranked first adds most risk", table["first"], least=0.85)
        yield share("the same, for a fit that knows the family", table["first, by a peer"])
        yield share("the part that is named for one host does", table["named"], least=0.85)
        yield share("the same, for a fit that knows the family", table["named, by a peer"])
        yield share(f"it is among the {table['how many'].mean():.1f} that may add most", table["marked"])
    ratio = np.divide(*np.sum(costs, axis=0))
    yield Result(
        f"cost of the replacements over the cheapest set, on {len(costs)} hosts",
        f"{ratio:.3f}",
        "at most 1.05",
        bool(ratio <= 1.05),
    )
    yield from speed(rng)
