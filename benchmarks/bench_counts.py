"""Forecasts of counts against what followed: on Kitchener's water mains, and on seasonal synthetic fleets."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import yaml

import fleetlife as fl
from benchmarks.bench_mixed import USUAL, alike
from benchmarks.measure import Result
from benchmarks.public_records import WATER_MAINS
from benchmarks.trial_fleets import ASSIGNED_LIFE, TODAY, simulate
from benchmarks.trials import FLEETS, SEED, run_fleets, share

_MATERIALS, _YEARS_AHEAD = ("CI", "DI", "PVC"), 3
_UNITS, _MONTHS_KNOWN, _A_MONTH = 500, 48, 0.1


def _demand(run: Any) -> pd.DataFrame:
    return pd.read_csv(run.report.with_name("forecast.csv"))


def _public_mains() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the mains, and their breaks on distinct days."""
    mains = pd.read_csv(WATER_MAINS["assets"]["files"]).query("MATERIAL in @_MATERIALS")
    breaks = pd.read_csv(WATER_MAINS["work_orders"]["files"])
    breaks = breaks.query("BREAK_TYPE == 'MAIN' and STATUS == 'REPAIR COMPLETED'")
    laid, broke = (
        pd.to_datetime(dates.str[:10].str.replace("/", "-"))
        for dates in (mains["INSTALLATION_DATE"], breaks["INCIDENT_DATE"])
    )
    mains = pd.DataFrame({"unit": mains["WATMAINID"], "part": mains["MATERIAL"], "installed": laid}).dropna()
    breaks = pd.DataFrame({"unit": breaks["ASSETID"], "date": broke}).drop_duplicates().merge(mains)
    return mains, breaks.query("date > installed and date >= '1997-01-01'")


def _forecast(mains: pd.DataFrame, breaks: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    inputs = {
        "assets": {"files": "data/mains.csv"},
        "work_orders": {"files": "data/breaks.csv", "event": "failed", "records_from": "1997-01-01"},
    }
    settings = {"inputs": inputs, "as_of": str(day.date()), "horizon_days": 365 * _YEARS_AHEAD + 1}
    settings |= {"clock": "calendar", "age_unit": "years", "backtest_dates": 0, "plotted_parts": 0}
    with TemporaryDirectory() as folder:
        root = Path(folder)
        (root / "data").mkdir()
        mains[mains["installed"] <= day].to_csv(root / "data/mains.csv", index=False)
        breaks.loc[breaks["date"] <= day, ["unit", "date"]].to_csv(root / "data/breaks.csv", index=False)
        (root / "params.yaml").write_text(yaml.safe_dump(settings), encoding="utf-8")
        return _demand(fl.run(root)).groupby("part").last()


def water_mains() -> Iterator[Result]:
    mains, breaks = _public_mains()
    forecasts, span = {}, pd.DateOffset(years=_YEARS_AHEAD)
    for day in pd.date_range("2001-12-31", "2019-12-31", freq=f"{_YEARS_AHEAD}YE"):
        known = breaks[breaks["installed"] <= day]
        before, after = (
            known[known["date"].between(begin, begin + span, inclusive="right")].groupby("part").size()
            for begin in (day - span, day)
        )
        forecasts[day] = _forecast(mains, breaks, day).assign(before=before, after=after)
    found = pd.concat(forecasts).fillna({"before": 0, "after": 0, "cumulative": 0})
    error, plain = (
        (found[name] - found["after"]).abs().sum() / found["after"].sum() for name in ("cumulative", "before")
    )
    held = found["after"].between(found["cumulative_lower"], found["cumulative_upper"]).sum()
    width = (found["cumulative_upper"] - found["cumulative_lower"]).mean()
    yield Result(
        "water mains: summed error over summed count", f"{error:.1%}", "at most 17%", bool(error <= 0.17)
    )
    yield Result('the same for "as last time"', f"{plain:.1%}")
    yield Result(
        "water mains: 90% intervals that hold", f"{held} of {len(found)}", "at least 17", bool(held >= 17)
    )
    yield Result("their mean width", f"{width:.0f} breaks")


def seasonal_fleet(rng: np.random.Generator) -> tuple[pd.DataFrame, np.ndarray]:
    """Return a log whose failure rate swings by 35% and wanders by 15% a year, and next year's counts."""
    starts = pd.date_range(end=TODAY + pd.DateOffset(years=1, days=1), periods=_MONTHS_KNOWN + 13, freq="MS")
    swing = 1 + 0.35 * np.sin(2 * np.pi * (np.arange(len(starts) - 1) / 12 + rng.random()))
    counts = rng.poisson(
        _UNITS * _A_MONTH * swing * np.exp(rng.normal(0, 0.15 / 12**0.5, len(swing)).cumsum())
    )
    month = np.repeat(np.arange(_MONTHS_KNOWN), counts[:_MONTHS_KNOWN])
    dates = starts[month] + pd.to_timedelta(rng.integers(starts.days_in_month[month]), "D")
    failures = pd.DataFrame({"unit": rng.integers(_UNITS, size=len(dates)), "date": dates, "event": "failed"})
    lists = [
        pd.DataFrame({"unit": range(_UNITS), "date": day, "event": "running"}) for day in (starts[0], TODAY)
    ]
    log = pd.concat([lists[0], failures.drop_duplicates(), lists[1]])
    hours = 8.0 * (log["date"] - starts[0]).dt.days + np.where(
        log["event"] == "failed", 4, 8 * (log["date"] == TODAY)
    )
    return log.assign(age=hours), counts[_MONTHS_KNOWN:]


def seasonal() -> Iterator[Result]:
    rng = np.random.default_rng(SEED)
    fleets = {f"P{number:04}": seasonal_fleet(rng) for number in range(FLEETS // 4)}
    log = pd.concat(log.assign(part=name) for name, (log, _) in fleets.items())
    forecast = run_fleets({"operating": log}, {}, _demand)
    came = np.concatenate([counts for _, counts in fleets.values()])
    held = ((forecast["lower"] <= came) & (came <= forecast["upper"])).groupby(forecast["part"])
    found = share("a season and drift: monthly intervals that hold", held.sum(), held.size())
    yield Result(found.work, found.measured, "85% to 95%", bool(0.85 <= held.mean().mean() <= 0.95))


def control() -> Iterator[Result]:
    rng = np.random.default_rng(SEED)
    log = pd.concat(simulate(alike(USUAL), rng).log.assign(part=f"P{number:04}") for number in range(FLEETS))
    year = run_fleets({"operating": log}, {"assigned_life": ASSIGNED_LIFE}, _demand).groupby("part").last()
    width = (year["cumulative_upper"] - year["cumulative_lower"]).mean()
    yield Result("control: mean width of the year's interval", f"{width:.1f} spares")


def run() -> Iterator[Result]:
    for trial in (water_mains, seasonal, control):
        yield from trial()
