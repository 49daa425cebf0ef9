"""How far figures move between monthly exports of healthy synthetic fleets, through the whole product."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.bench_mixed import USUAL, alike
from benchmarks.measure import Result
from benchmarks.trial_fleets import ASSIGNED_LIFE, TODAY, exported, services
from benchmarks.trials import FLEETS, SEED, run_fleets, share

_MONTH_ENDS = pd.date_range(end=TODAY, periods=12, freq="ME")
_GAIN = 1.001


def _run(log: pd.DataFrame, day: pd.Timestamp) -> Any:
    return run_fleets({"operating": log}, {"assigned_life": ASSIGNED_LIFE, "as_of": str(day.date())})


def _factor(one: pd.Series, other: pd.Series) -> pd.Series:
    return np.exp(np.log(one / other).abs())


def _monthly(runs: list[Any]) -> Iterator[Result]:
    """A quiet step is one with no new failure."""
    steps = []
    for before, after in pairwise(runs):
        old, new = (one.parts.set_index("part") for one in (before, after))
        old_date, new_date = (
            pd.to_datetime(one.units.set_index(["part", "unit"])["next_maintenance"])
            for one in (before, after)
        )
        moved = (new_date - old_date).dt.days.abs().dropna()
        step = {
            "factor": _factor(new["supported_extension"], old["supported_extension"]),
            "dates": moved.groupby("part").size(),
            "moved": (moved > 90).groupby("part").sum(),
        }
        steps.append(pd.DataFrame(step)[old["failures"] == new["failures"]])
    quiet = pd.concat(steps)
    count, sums = quiet.groupby("part").size(), quiet.groupby("part").sum()
    for name, factor, most in (("by over a quarter", 1.25, 0.04), ("by over 1.5 times", 1.5, 0.0)):
        moves = (quiet["factor"] > factor).groupby("part").sum()
        yield share(f"quiet steps in which the supported extension moves {name}", moves, count, most=most)
    yield share("dates that move by over 90 days in a quiet step", sums["moved"], sums["dates"], most=0.01)


def _one_unit_older(log: pd.DataFrame, before: Any, rng: np.random.Generator) -> Result:
    running = log[(log["event"] == "running") & (log["date"] == TODAY)]
    older = log.copy()
    older.loc[running.groupby("part").sample(random_state=rng).index, "age"] *= _GAIN
    after = _run(older, TODAY)
    factors = [
        _factor(after.parts[name], before.parts[name]) for name in ("b10_lower", "supported_extension")
    ]
    bounds = (one.units.set_index(["part", "unit"])["gamma_residual_life_lower"] for one in (after, before))
    factors.append(_factor(*bounds))
    most = max(factor.max() for factor in factors) - 1
    work = "the greatest move of any bound, when one running unit gains 0.1% of its age"
    return Result(work, f"{most:.2%}", "at most 1%", bool(most <= 0.01))


def run() -> Iterator[Result]:
    rng = np.random.default_rng(SEED)
    fleets = {f"P{number:04}": services(alike(USUAL), rng) for number in range(FLEETS)}
    runs = []
    for day in _MONTH_ENDS:
        logs = (exported(units, (day - TODAY).days).log.assign(part=name) for name, units in fleets.items())
        log = pd.concat(logs, ignore_index=True)
        runs.append(_run(log, day))
    yield from _monthly(runs)
    yield _one_unit_older(log, runs[-1], rng)
