"""Projects of built-in-test logs, and their reports."""

import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

import fleetlife as fl

CASES = Path(__file__).parent / "cases"
LIMIT = {"rows": [{"parameter": "Pout", "nominal": 100, "limit": 80}]}
QUICK = {"backtest_dates": 0, "plotted_parts": 0}


def run(folder):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fl.FleetlifeWarning)
        return fl.run(folder)


def case(name, tmp_path, **settings):
    """A copy, with `settings` in place of its own."""
    folder = shutil.copytree(CASES / name, tmp_path / name)
    own = yaml.safe_load((folder / "params.yaml").read_text())
    (folder / "params.yaml").write_text(yaml.safe_dump(own | settings))
    return folder


def project(folder, tables, inputs=None, **settings):
    """`tables` are by their paths under data/. Each section reads its own name unless it has `files`."""
    for name, table in tables.items():
        (folder / "data" / name).parent.mkdir(parents=True, exist_ok=True)
        text = table if isinstance(table, str) else table.to_csv(index=False)
        (folder / "data" / name).write_text(text.replace(" / ", "\n"))
    inputs = {"limits": LIMIT} | (inputs or {})
    (folder / "params.yaml").write_text(
        yaml.safe_dump(QUICK | {"age_unit": "hours", "inputs": inputs} | settings)
    )
    return folder


def daily_log(units=6, days=400, noise=0.3, seed=0):
    """Each unit runs 10 hours a day and loses 0.002 an hour, so it reaches its threshold at 8,000 hours."""
    day = np.tile(np.arange(days), units)
    return pd.DataFrame(
        {
            "unit": np.repeat([f"U{number}" for number in range(units)], days),
            "date": pd.Timestamp("2024-01-01") + pd.to_timedelta(day, "D"),
            "hours": 10.0 * day,
            "Pout": (100 - 0.02 * day + np.random.default_rng(seed).normal(0, noise, len(day))).round(2),
        }
    )


def figures(result, code):
    """Of each finding with that code."""
    found = result.findings
    return [yaml.safe_load(text) for text in found["figures"][found["code"] == code]]


def warnings_of(result):
    """Young synthetic fleets all have unseen wear."""
    return set(result.findings.query("level == 'warning'")["code"]) - {"wear_unseen"}


def units_of(result):
    return result.units.set_index("unit").sort_index()


def table(result, name):
    return pd.read_csv(result.report.parent / f"{name}.csv")
