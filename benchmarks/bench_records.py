"""Runs from work orders: how their time grows."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.measure import Result
from benchmarks.whole_runs import Cost, run_project

_PARTS, _ORDERS_A_POSITION = 20, 10
_FIRST_DAY, _DAYS = np.datetime64("2016-01-01"), 3650


def write_records(root: Path, positions: int) -> None:
    """Each host has one position for each part, and a meter that is read monthly."""
    rng, hosts = (
        np.random.default_rng(positions),
        np.char.add("H", np.arange(positions // _PARTS).astype(str)),
    )
    lives = rng.weibull(2.0, (positions, _ORDERS_A_POSITION + 1))
    days = np.cumsum(lives, axis=1)[:, :-1] / lives.sum(axis=1, keepdims=True) * _DAYS
    months = np.arange(0, _DAYS + 30, 30)
    tables = {
        "assets": {"host": hosts, "installed": _FIRST_DAY},
        "work_orders": {
            "host": hosts.repeat(_PARTS * _ORDERS_A_POSITION),
            "part": np.tile(np.arange(_PARTS).repeat(_ORDERS_A_POSITION), len(hosts)),
            "date": _FIRST_DAY + days.ravel().astype(int),
            "event": rng.choice(["failed", "replaced"], days.size),
        },
        "meters": {
            "host": hosts.repeat(len(months)),
            "date": np.tile(_FIRST_DAY + months, len(hosts)),
            "hours": np.outer(rng.uniform(4, 8, len(hosts)), months).ravel().round(1),
        },
    }
    (root / "data").mkdir()
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(root / "data" / f"{name}.csv", index=False)


def _cost(positions: int) -> Cost:
    with TemporaryDirectory() as folder:
        write_records(Path(folder), positions)
        return run_project(Path(folder))


def run() -> list[Result]:
    tenth, whole = _cost(10_000), _cost(100_000)
    slower = whole.seconds / tenth.seconds
    return [
        Result(
            "a million work orders",
            f"{whole.seconds:.0f} s, {slower:.1f} times a tenth",
            "12 times",
            slower <= 12,
        ),
        Result("their peak memory", f"{whole.gigabytes:.2f} GB"),
    ]
