"""Small status lists, run through the whole product."""

import io

import numpy as np
import pandas as pd

import fleetlife as fl
from tests.projects import make_project

TODAY = pd.Timestamp("2026-01-01")


def table(text):
    return pd.read_csv(io.StringIO(text.strip()), dtype=str, skipinitialspace=True)


def run(folder, log, others=None, **settings):
    """`log` and each of `others`, by its section of `inputs`, is a table or the text of one."""
    tables = {
        name: table(one) if isinstance(one, str) else one
        for name, one in {"operating": log, **(others or {})}.items()
    }
    given = settings.pop("inputs", {})
    inputs = {name: {"files": [f"data/{name}.csv"], **given.get(name, {})} for name in tables}
    files = {f"{name}.csv": one for name, one in tables.items()}
    defaults = {"as_of": str(TODAY.date()), "backtest_dates": 0, "inputs": inputs}
    return fl.run(make_project(folder, files, **defaults | settings))


def written(run, name):
    dates = {"tasks": ["due_date", "latest_date"], "work": ["date"]}.get(name, [])
    return pd.read_csv(run.report.parent / f"{name}.csv", parse_dates=dates)


def of_limits(run, unit=None):
    tasks = written(run, "tasks").dropna(subset="counter")
    tasks = tasks.assign(days=(tasks["due_date"] - TODAY).dt.days)
    return tasks if unit is None else tasks[tasks["unit"] == unit]


def codes(run, level="warning"):
    return set(run.findings.query("level == @level")["code"])


def landing_fleet(by, units=200, seed=3, spread=(1, 3)):
    """Weibull lives of shape 3, with a scale of 4,000 hours or 8,000 landings."""
    rng = np.random.default_rng(seed)
    ratio, seen = rng.uniform(*spread, units), rng.uniform(500, 4500, units)
    life = rng.weibull(3, units) * (8000 / ratio if by == "landings" else 4000)
    hours = np.minimum(life, seen).round(1)
    status = np.where(life < seen, "failed", "running")
    serials = [f"S{number}" for number in range(units)]
    return pd.DataFrame({"serial": serials, "TSN": hours, "LSN": (hours * ratio).round(), "status": status})
