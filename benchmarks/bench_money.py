"""Money and stock: the depot's budget, scenarios and pool, against a plain simulation of the true laws.

In truth, a bus's other lining is brought forward wherever the life given up costs less than a visit.
"""

import shutil
import sqlite3
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import yaml

import fleetlife as fl
from benchmarks.measure import Result
from benchmarks.trials import FLEETS, SEED, run_fleets, share
from fleetlife._project.examples import depot
from fleetlife._project.scaffold import create_project

YEAR, FUTURES, VISIT, SCRAP, RESUPPLY = 365, 200, 250, 0.1, 60
PARTS = {
    "Alternator": {
        "failure_cost": 700,
        "repair_cost": 450,
        "price": 2200,
        "scrap_share": SCRAP,
        "resupply_days": RESUPPLY,
    },
    "Brake lining": {"assigned_life": 70_000, "planned_cost": 900, "failure_cost": 1300},
    "Water pump": {"failure_cost": 1100},
}
RETIRED, RETIRED_AFTER = [f"B-{number}" for number in range(101, 107)], 92
SCENARIOS = {
    "busier": {"usage": 1.3},
    "extended": {"parts": {"Brake lining": {"assigned_life": 80_000}}},
    "smaller": {"retire": {"hosts": RETIRED, "date": "2026-09-30"}},
    "slow shop": {"parts": {"Alternator": {"repair_days": 240}}},
}
INPUTS = {
    "assets": {"files": "data/assets.csv", "columns": {"host": "Bus", "installed": "In service"}},
    "work_orders": {
        "files": "data/work_orders.csv",
        "events": {"Breakdown": "failed", "Planned replacement": "replaced", "Overhauled": "renewed"},
    },
    "meters": {"files": "data/meters.csv"},
}


def further_life(part: str, age: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    shape, scale = depot.LAWS[part]
    return scale * ((age / scale) ** shape + rng.exponential(size=age.shape)) ** (1 / shape) - age


def failure_days(
    part: str, age: np.ndarray, usage: np.ndarray, days: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Shaped (futures, hosts, failures), and infinite after each host's last."""
    lives = [further_life(part, np.tile(age * (number == 0), (FUTURES, 1)), rng) for number in range(12)]
    when = np.cumsum(np.stack(lives, axis=-1), axis=-1) / usage[:, None]
    return np.where(when <= days[:, None], when, np.inf)


def lining_costs(age: np.ndarray, km: np.ndarray, limit: float, rng: np.random.Generator) -> np.ndarray:
    """`age` has a row for each bus, which runs `km`. Return each future's cost."""
    prices = PARTS["Brake lining"]
    age, left = np.tile(age, (FUTURES, 1, 1)), np.tile(km, (FUTURES, 1))
    life, cost = age + further_life("Brake lining", age, rng), np.zeros(FUTURES)
    while (left > 0).any():
        step = (np.minimum(life, limit) - age).min(axis=-1).clip(0)
        goes_on, left = (step < left)[..., None], left - step - 1e-9
        age = age + step[..., None]
        failed = goes_on & (age >= life - 1e-6)
        visit = (goes_on & ~failed & (age >= limit - 1e-6)).any(axis=-1, keepdims=True)
        planned = visit & ~failed & ((limit - age) / limit * prices["planned_cost"] < VISIT)
        cost += (failed * prices["failure_cost"] + planned * prices["planned_cost"]).sum(axis=(1, 2))
        cost += VISIT * visit.sum(axis=(1, 2))
        age = np.where(failed | planned, 0.0, age)
        life = np.where(failed | planned, further_life("Brake lining", 0 * age, rng), life)
    return cost


def true_costs(
    units: pd.DataFrame, usage: pd.Series, surplus: float, scenario: str, limit: float
) -> np.ndarray:
    rng, ages = (
        np.random.default_rng(0),
        {part: own.groupby("host")["life_age"].agg(list) for part, own in units.groupby("part")},
    )
    daily = usage.to_numpy() * (1.3 if scenario == "busier" else 1)
    days = np.where(usage.index.isin(RETIRED) & (scenario == "smaller"), RETIRED_AFTER, YEAR)
    pumps, alternators = (
        np.isfinite(failure_days(part, np.concatenate(ages[part].tolist()), daily, days, rng)).sum(
            axis=(1, 2)
        )
        for part in ("Water pump", "Alternator")
    )
    scrapped, prices = rng.binomial(alternators, SCRAP), PARTS["Alternator"]
    of_alternators = alternators * prices["failure_cost"] + (alternators - scrapped) * prices["repair_cost"]
    of_alternators += (scrapped - surplus).clip(0).astype(int) * prices["price"]
    linings = lining_costs(np.array(ages["Brake lining"].tolist()), daily * days, limit, rng)
    return pumps * PARTS["Water pump"]["failure_cost"] + of_alternators + linings


def demands_met(units: pd.DataFrame, usage: pd.Series, repair_days: float) -> np.ndarray:
    """Return the share for each size of pool. The first year only fills the shop."""
    rng, ages = np.random.default_rng(0), units.query("part == 'Alternator'").set_index("host")["life_age"]
    days = failure_days(
        "Alternator", ages[usage.index].to_numpy(), usage.to_numpy(), np.full(len(usage), 3 * YEAR), rng
    )
    away = []
    for future in days:
        off = np.sort(future[np.isfinite(future)])
        back = off + np.where(rng.random(len(off)) < SCRAP, RESUPPLY, repair_days)
        away += [np.sum((off < day) & (back > day)) for day in off[off > YEAR]]
    return np.mean(np.array(away) < np.arange(60)[:, None], axis=1)


def _read(run: Any) -> dict[str, Any]:
    scenarios = {one.name: one for one in run._report.fleet.scenarios}
    parts = {name: run._report.fleet.parts | one.parts for name, one in scenarios.items()}
    return {
        "units": run.units.query("service_state == 'installed'").sort_values("host"),
        "totals": pd.read_csv(run.report.parent / "scenario_totals.csv").set_index("scenario"),
        "pools": {name: own["Alternator"].plan.supply.pool for name, own in parts.items()},
        "limits": {
            name: min(
                own["Brake lining"].settings.assigned_life, own["Brake lining"].plan.planned_age or np.inf
            )
            for name, own in parts.items()
        },
    }


def scores_of(seed: int) -> dict[str, float]:
    tables = depot.simulate(seed)
    given = {"as_of": None, "inputs": INPUTS, "visit_cost": VISIT, "parts": PARTS, "scenarios": SCENARIOS}
    found = run_fleets(tables, given, _read)
    units, totals, pools = found["units"], found["totals"], found["pools"]
    meters = tables["meters"].set_index("Bus")
    gained = meters.groupby("Bus").diff().query("`Odometer km` > 0").groupby("Bus").sum()
    usage = gained["Odometer km"] / gained["Date"].dt.days
    usage = usage[units["host"].unique()]
    truth = {
        name: true_costs(units, usage, pools[name].on_hand - pools[name].to_hold, name, found["limits"][name])
        for name in ("base", "busier", "extended", "smaller")
    }
    base = totals.loc["base"]
    scores = {
        "budget": base["cost"] / truth["base"].mean(),
        "holds": np.mean((base["cost_lower"] <= truth["base"]) & (truth["base"] <= base["cost_upper"])),
    }
    for name in list(truth)[1:]:
        scores[name] = totals.loc[name, "cost_difference"]
        scores[f"true {name}"] = truth[name].mean() - truth["base"].mean()
    for name in ("base", "slow shop"):
        met = demands_met(units, usage, pools[name].repair_days)
        scores[f"{name} met"], scores[f"{name} size"] = (
            met[pools[name].to_hold],
            pools[name].to_hold / np.argmax(met >= 0.95),
        )
    return scores


def within(work: str, values: pd.Series, low: float, high: float, mean: float | None = None) -> Result:
    mean = values.mean() if mean is None else mean
    measured = f"{mean:.3f} (nine in ten: {values.quantile(0.05):.2f} to {values.quantile(0.95):.2f})"
    return Result(work, measured, f"{low} to {high}", bool(low <= mean <= high))


def seconds_for(folder: Path, settings: dict[str, Any]) -> float:
    """The quicker of two runs from nothing, in this process."""
    (folder / "params.yaml").write_text(yaml.safe_dump(settings), encoding="utf-8")
    seconds = []
    for _ in range(2):
        for made in ("work", "reports", "queries"):
            shutil.rmtree(folder / made, ignore_errors=True)
        start = time.perf_counter()
        fl.run(folder, workers=1)
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def scenario_speed(folder: Path, example: str) -> Result:
    create_project(folder, example)
    settings = yaml.safe_load((folder / "params.yaml").read_text(encoding="utf-8"))
    three = {f"{factor} times": {"usage": factor} for factor in (0.8, 1.2, 1.5)}
    without, with_them = (seconds_for(folder, settings | {"scenarios": one}) for one in ({}, three))
    added = (with_them / without - 1) / len(three)
    return Result(
        f"what a scenario adds to a run of the example `{example}`",
        f"{added:.2f}",
        "at most 0.2",
        added <= 0.2,
    )


def query_speed(folder: Path) -> Iterator[Result]:
    rng, rows = np.random.default_rng(SEED), 1_000_000
    life, seen = 4000 * rng.weibull(2.5, rows // 10), rng.uniform(100, 3000, rows // 10)
    month = np.tile(np.arange(1, 11), rows // 10)
    log = pd.DataFrame(
        {
            "serial": np.char.add("S", np.arange(rows // 10).astype(str)).repeat(10),
            "date": [f"2025-{number:02}-28" for number in month],
            "hours": (np.minimum(life, seen).repeat(10) * month / 10).round(1),
            "status": np.where((life < seen).repeat(10) & (month == 10), "failed", "running"),
        }
    )
    (folder / "data").mkdir(parents=True)
    log.to_csv(folder / "log.csv", index=False)
    with closing(sqlite3.connect(folder / "log.db")) as database:
        log.to_sql("log", database, index=False)
    sources = {"files": "log.csv"}, {"sql": {"url": "sqlite:///log.db", "query": "select * from log"}}
    of_csv, of_query = (seconds_for(folder, {"inputs": {"operating": one}}) for one in sources)
    measured = f"{of_query / of_csv:.2f} ({of_query:.1f} s)"
    yield Result(
        "a run on a million rows from SQLite, over the same CSV",
        measured,
        "at most 2",
        of_query <= 2 * of_csv,
    )
    of_csv, of_query = (ingest_seconds(folder, one) for one in sources)
    measured = f"{of_query / of_csv:.2f} ({of_query:.1f} s)"
    yield Result("the same, for the command `ingest` alone", measured, "at most 2", of_query <= 2 * of_csv)


def ingest_seconds(folder: Path, source: dict[str, Any]) -> float:
    (folder / "params.yaml").write_text(yaml.safe_dump({"inputs": {"operating": source}}), encoding="utf-8")
    shutil.rmtree(folder / "work")
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "fleetlife", "ingest", folder], check=True, capture_output=True)
    return time.perf_counter() - start


def run() -> Iterator[Result]:
    table = pd.DataFrame([scores_of(SEED * 1000 + number) for number in range(FLEETS // 4)])
    yield within("the budget over the true mean cost", table["budget"], 0.95, 1.05)
    holds = share("its 90% interval holds", table["holds"])
    yield replace(holds, target="85% to 96%", met=bool(0.85 <= table["holds"].mean() <= 0.96))
    for name in ("busier", "extended", "smaller"):
        found, true = table[name], table[f"true {name}"]
        yield within(
            f"{name}: the difference over the true one", found / true, 0.85, 1.15, found.sum() / true.sum()
        )
    for name in ("base", "slow shop"):
        yield share(f"{name}: demands met from the advised pool", table[f"{name} met"], least=0.93)
        yield within("its size over the least that meets 95%", table[f"{name} size"], 0, 1.25)
    with TemporaryDirectory() as folder:
        for example in ("depot", "fleet", "airbase"):
            yield scenario_speed(Path(folder, example), example)
        yield from query_speed(Path(folder, "query"))
