"""Small projects for tests of the whole pipeline."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from fleetlife._project.scaffold import create_project

COMMAND = [sys.executable, "-m", "fleetlife"]
TABLES = (
    "units.csv",
    "parts.csv",
    "hosts.csv",
    "forecast.csv",
    "rejected.csv",
    "models.json",
    "metrics.json",
)
_QUICK = {"plotted_parts": 0, "backtest_dates": 1}


def life_log(part="pump", units=40, seed=1, date="2026-03-31", scale=1000):
    """Weibull lives of shape 2.5, censored at random."""
    rng = np.random.default_rng(seed)
    life, seen = scale * rng.weibull(2.5, units), rng.uniform(0.2, 1.2, units) * scale
    return pd.DataFrame(
        {
            "part": part,
            "unit": [f"{seed}-{number:03}" for number in range(units)],
            "date": date,
            "age": np.minimum(life, seen).round(1),
            "event": np.where(life < seen, "failed", "running"),
        }
    )


def make_project(folder, tables=None, **settings):
    """`tables` maps paths under data/ to DataFrames. The default is two parts in one log."""
    if tables is None:
        tables = {"operating/march.csv": pd.concat([life_log("pump"), life_log("valve", seed=2, scale=3000)])}
    for name, table in tables.items():
        add_file(folder, name, table)
    (folder / "params.yaml").write_text(
        yaml.safe_dump(_QUICK | {"age_unit": "hours", "usage_per_day": 2} | settings)
    )
    return folder


def add_file(folder, name, table):
    path = Path(folder) / "data" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    table.to_csv(path, index=False)


def contents(folder, names=None):
    paths = [folder / name for name in names] if names else sorted(filter(Path.is_file, folder.rglob("*")))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def latest(project, names=TABLES):
    return contents(project / "reports" / "latest", names)


def part_of_example(folder, example, column, kept):
    """An example with only the rows that have one of `kept` in `column`, and no backtest: a quick one."""
    create_project(folder, example)
    for path in folder.rglob("*.csv"):
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
        for header in table.columns[table.columns.str.lower() == column]:
            table[table[header].isin(kept)].to_csv(path, index=False)
    with (folder / "params.yaml").open("a") as params:
        params.write("backtest_dates: 0\n")
    return folder
