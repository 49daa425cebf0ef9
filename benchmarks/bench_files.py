"""A thousand small logs against the same rows in one file, and the cost of one more month."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.measure import Result, timed
from benchmarks.releases import ROOT, python

STATIONS, MONTHS, ROWS = 40, 25, 120


def _month(station: int, month: pd.Period) -> pd.DataFrame:
    rng = np.random.default_rng([station, month.ordinal])
    stamps = pd.date_range(month.start_time, periods=ROWS, freq="5h")
    hours = (stamps - pd.Timestamp("2024-01-01")) / pd.Timedelta("1h")
    noise = rng.normal(0, 0.3, (2, ROWS))
    readings = {"Pout": 100 - hours / 1500 + noise[0], "Bias": 250 + hours / 500 + noise[1]}
    return pd.DataFrame({"unit": f"RS-{station:02}", "date": stamps, "hours": hours, **readings}).round(2)


def _project(root: Path, tables: dict[str, pd.DataFrame]) -> None:
    (root / "data/measurements").mkdir(parents=True, exist_ok=True)
    (root / "data/limits.csv").write_text("parameter,nominal,limit\nPout,100,80\n")
    for name, table in tables.items():
        table.to_csv(root / f"data/measurements/{name}.csv", index=False)


def _seconds(root: Path, command: str, afresh: bool = True) -> float:
    def work() -> None:
        for made in ("work", "reports") if afresh else ():
            shutil.rmtree(root / made, ignore_errors=True)
        python(ROOT / "pipeline", "-m", "fleetlife", command, root)

    return timed(work, 3 if afresh else 1)[0]


def run() -> list[Result]:
    *months, latest = pd.period_range("2024-01", periods=MONTHS + 1, freq="M")
    tables = {f"RS-{one:02}_{month}": _month(one, month) for one in range(STATIONS) for month in months}
    with TemporaryDirectory() as folder:
        many, one, results = Path(folder, "many"), Path(folder, "one"), []
        _project(many, tables)
        _project(one, {"all": pd.concat(tables.values())})
        for command in ("run", "ingest"):
            apart, together = _seconds(many, command), _seconds(one, command)
            measured = f"{apart:.1f} s, {apart / together:.1f} times one file"
            results.append(
                Result(f"`{command}` on {len(tables):,} files", measured, "at most 3", apart <= 3 * together)
            )
        _project(many, {f"RS-{one:02}_{latest}": _month(one, latest) for one in range(STATIONS)})
        again = _seconds(many, "ingest", afresh=False)
    return [
        *results,
        Result(
            f"`ingest` with {STATIONS} files more", f"{again:.1f} s, {again / together:.1f} times one file"
        ),
    ]
