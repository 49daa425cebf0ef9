"""Whole runs on many part numbers of 40 units, against a loop of bare Weibull fits in surpyval."""

import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.many_parts import Features, write_parts
from benchmarks.measure import Result
from benchmarks.whole_runs import Cost, run_project

PARTS = 1000
_WORK: dict[Features, str] = {
    "plain": "ages and events alone",
    "dated": "with hosts, batches, dates, assigned lives, costs and extensions",
    "families": "and in families of 20",
}


def _cost(parts: int, features: Features, **settings: object) -> tuple[Cost, pd.DataFrame]:
    with TemporaryDirectory() as folder:
        log = write_parts(Path(folder), parts, features, **settings)
        return run_project(Path(folder)), log


def _peer(log: pd.DataFrame) -> float:
    import surpyval

    samples = [
        (rows["age"].to_numpy(), rows["event"].ne("failed").to_numpy(int)) for _, rows in log.groupby("part")
    ]
    start = time.perf_counter()
    for ages, censored in samples:
        if len(censored) - censored.sum() > 1:
            surpyval.Weibull.fit(ages, censored)
    return time.perf_counter() - start


def run() -> Iterator[Result]:
    costs = {}
    for features, work in _WORK.items():
        costs[features], log = _cost(PARTS, features)
        if features == "plain":
            peer = _peer(log)
        ratio = costs[features].seconds / peer
        measured = f"{costs[features].seconds:.0f} s, {ratio:.2f} times surpyval ({peer:.0f} s)"
        yield Result(f"1,000 parts, {work}", measured, "1.5 times", ratio <= 1.5)
    ratio = _cost(PARTS, "plain", backtest_dates=0)[0].seconds / peer
    yield Result(
        "1,000 parts, with ages and events alone and no backtest", f"{ratio:.2f} times", "1 time", ratio <= 1
    )
    large, _ = _cost(10 * PARTS, "plain")
    slower = large.seconds / costs["plain"].seconds
    yield Result(
        "ten times the parts", f"{large.seconds:.0f} s, {slower:.1f} times", "11 times", slower <= 11
    )
    yield Result("its peak memory", f"{large.gigabytes:.2f} GB", "3 GB", large.gigabytes < 3)
