"""The synthetic air base, from its monthly status lists to the report, scored against the truth."""

import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import yaml
from scipy import optimize, special

import fleetlife as fl
from benchmarks.measure import Result
from benchmarks.trials import FLEETS, SEED, share
from fleetlife._project.examples.airbase import LAST_DAY, Unit, simulate, write_airbase
from fleetlife._project.examples.airbase_parts import HOURS, LANDINGS, PARTS, Part
from fleetlife._project.scaffold import _template

GAMMA, EXCESSIVE, DESERVED = 0.9, 1.25, 0.5
WHOLE_BASES, BASES = 3, FLEETS // 2
PART = {part.name: part for part in PARTS}


def run_base(units: Sequence[Unit], seed: int) -> dict[str, pd.DataFrame]:
    with TemporaryDirectory() as folder:
        root = Path(folder)
        write_airbase(units, root / "data", seed)
        settings = yaml.safe_load(_template("example_airbase.yaml")) | {
            "backtest_dates": 0,
            "plotted_parts": 0,
        }
        del settings["systems"]
        if not (root / "data/readings.csv").exists():
            del settings["inputs"]["measurements"], settings["inputs"]["limits"]
        (root / "params.yaml").write_text(yaml.safe_dump(settings), encoding="utf-8")
        fl.run(root)
        names = ("tasks", "units", "parts", "verdicts")
        return {name: pd.read_csv(root / f"reports/latest/{name}.csv") for name in names}


def dated_in_the_plan(units: Sequence[Unit], tasks: pd.DataFrame) -> Iterator[bool]:
    """For each retirement and overhaul within the year."""
    days = (pd.to_datetime(tasks["due_date"]) - LAST_DAY).dt.days
    listed = days.groupby([tasks["unit"], tasks["task"]]).agg(list)
    for unit in (unit for unit in units if unit.ends > 0):
        due = [("overhaul", day) for day in unit.overhauls]
        due += [] if unit.fails else [("retire_or_extend", unit.ends)]
        for task, day in (one for one in due if 0 < one[1] <= 365):
            yield any(abs(planned - day) <= 7 for planned in listed.get((unit.serial, task), []))


def weibull_gamma_life(part: Part, age: float) -> float:
    return part.scale * ((age / part.scale) ** part.shape - np.log(GAMMA)) ** (1 / part.shape) - age


def gamma_life_by_wear(part: Part, age: float) -> float:
    def lasting(hours: float) -> float:
        return special.ndtr(np.log(part.wear.life / hours) / part.wear.spread)

    return optimize.brentq(lambda more: lasting(age + more) / lasting(age) - GAMMA, 0, 1e6)


def gamma_life_in_years(part: Part, units: Sequence[Unit], years: float) -> float:
    """Of a part that ages by hours, for the units in service as they will be at that limit."""
    fitted = [unit for unit in units if unit.part == part and unit.aircraft and unit.ends > 0]
    a_year = np.array([unit.aircraft.a_day[HOURS] * 365.25 for unit in fitted])
    hours = a_year * (years - np.array([unit.began - unit.made for unit in fitted]) / 365.25)
    reach = hours < part.limits[0].limit

    def lasting(more: float) -> float:
        return np.exp(-(((hours + more * a_year) / part.scale) ** part.shape))[reach].sum()

    return optimize.brentq(lambda more: lasting(more) / lasting(0) - GAMMA, 0, 1e3)


def early_failures(part: Part, units: Sequence[Unit], table: pd.DataFrame) -> float:
    """The true chance of failing before the bound, on the quarter of the aircraft that land most an hour."""
    fitted = {unit.serial: unit for unit in units if unit.part == part and unit.aircraft and unit.ends > 0}
    rows = table[table["unit"].isin(fitted)]
    ratio = np.array(
        [fitted[one].aircraft.a_day[LANDINGS] / fitted[one].aircraft.a_day[HOURS] for one in rows["unit"]]
    )
    now, then = (
        (ratio * hours / part.scale) ** part.shape
        for hours in (rows["age"], rows["age"] + rows["gamma_residual_life_lower"])
    )
    return float(-np.expm1(now - then)[ratio >= np.quantile(ratio, 0.75)].mean())


# Each part is set so that about 30 fail while the lists are kept.
_CLOCKS = [
    PART["Gear actuator"]._replace(fitted=2, stored=0),
    PART["Fuel pump"]._replace(stored=0),
    PART["Hose"]._replace(stored=0),
    PART["Receiver"]._replace(name="Relay", scale=3500, shape=3.0, stored=0),
]
_BY_HOURS = PART["Receiver"]._replace(scale=6000, shape=3.0, stored=0)


def scores_of(seed: int) -> dict[str, Any]:
    gyro, squib, hose = PART["Gyro"]._replace(scale=1e12, stored=0), PART["Squib"], _CLOCKS[2]
    units = simulate(seed, [*_CLOCKS, _BY_HOURS, gyro, squib])
    tables = run_base(units, seed)
    parts = tables["parts"].set_index("part")
    supported = tables["verdicts"].set_index(["subject", "counter"])["supported_extension"].fillna(0)
    over_truth = {
        "in years, of a part that ages by the calendar": supported["Hose", "years"]
        / weibull_gamma_life(hose, 9),
        "in years, of one that ages by hours": supported["Receiver", "years"]
        / gamma_life_in_years(_BY_HOURS, units, 10),
        "in storage": supported["Squib", "years"] / weibull_gamma_life(squib, 4),
        "from readings": supported["Gyro", "hours"] / gamma_life_by_wear(gyro, 3000),
    }
    named = {
        part.ages_by: (
            tuple(parts.loc[part.name, ["ages_by", "ages_since"]]) == part.ages_by,
            parts.loc[part.name, "failures"],
        )
        for part in _CLOCKS
    }
    warned = parts.loc[[part.name for part in _CLOCKS], "warnings"].notna().mean()
    return {
        "warned": warned,
        "over_truth": over_truth,
        "named": named,
        "early": early_failures(_CLOCKS[0], units, tables["units"]),
    }


def _seconds(log: pd.DataFrame, settings: dict[str, Any]) -> float:
    with TemporaryDirectory() as folder:
        log.to_csv(Path(folder, "log.csv"), index=False)
        inputs = {"age_unit": "hours", "inputs": {"operating": {"files": ["log.csv"]}}}
        Path(folder, "params.yaml").write_text(yaml.safe_dump(inputs | settings), encoding="utf-8")
        start = time.perf_counter()
        fl.run(folder)
        return time.perf_counter() - start


def speed(units: int = 100_000) -> Result:
    rng = np.random.default_rng(SEED)
    usage, days = rng.uniform(0.8, 2, units), rng.uniform(100, 3000, units)
    life = 9000 * rng.weibull(2.5, units)
    hours = np.minimum(usage * days, life).round(1)
    installed = LAST_DAY - pd.to_timedelta(days.round(), "D")
    seen = installed + pd.to_timedelta(np.minimum(life / usage, days).round(), "D")
    status = np.where(life < usage * days, "failed", "running")
    plain = pd.DataFrame(
        {"serial": np.arange(units), "TSN": hours, "status": status, "installed": installed, "date": seen}
    )
    counted = plain.assign(
        TSO=(hours % 1500).round(1),
        LSN=(hours * rng.uniform(1, 3, units)).round(),
        CSN=(hours * rng.uniform(0.5, 1, units)).round(),
        manufactured=installed - pd.to_timedelta(rng.integers(30, 500, units), "D"),
    )
    limits = [
        {"counter": "landings", "limit": 12_000},
        {"counter": "cycles", "limit": 5000},
        {"counter": "years", "since": "manufacture", "limit": 12},
        {"counter": "hours", "since": "overhaul", "limit": 1500, "task": "overhaul"},
    ]
    one = {"assigned_life": 6000}
    times = [[_seconds(plain, one), _seconds(counted, one | {"life_limits": limits})] for _ in range(2)]
    alone, five = np.min(times, axis=0)
    work = "five counters and five limits on 100,000 units, over one"
    return Result(work, f"{five / alone:.2f} ({five:.1f} s)", "at most 1.5", bool(five <= 1.5 * alone))


def run() -> Iterator[Result]:
    dated = []
    for seed in range(SEED, SEED + WHOLE_BASES):
        units = simulate(seed)
        dated += dated_in_the_plan(units, run_base(units, seed)["tasks"])
    work = "retirements and overhauls within the year that are in the plan, dated within a week"
    yield Result(work, f"{sum(dated)} of {len(dated)}", "all", all(dated))
    scores = [scores_of(1000 * SEED + number) for number in range(BASES)]
    for clock in scores[0]["named"]:
        right, failures = np.array([one["named"][clock] for one in scores], dtype=float).T
        work = f"the right clock is named: {' since '.join(clock)}, {failures.mean():.0f} failures"
        yield share(work, pd.Series(right), least=0.85)
    yield share("those parts that get any warning", pd.Series([one["warned"] for one in scores]))
    early = pd.Series([one["early"] for one in scores])
    yield share("fail before the bound, on the aircraft that land most", early, most=0.12)
    for kind, ratios in pd.DataFrame([one["over_truth"] for one in scores]).items():
        yield share(f"excessive extension granted {kind}", ratios >= EXCESSIVE, most=0.1)
        target = {"least": 0.7} if kind == "from readings" else {}
        yield share(f"deserved extension granted {kind}", ratios >= DESERVED, **target)
    yield speed()
