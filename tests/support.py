"""Builders and paths that tests share."""

import os
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fleetlife import FleetlifeError
from fleetlife._base.messages import unpacked
from fleetlife._fit.life.cohorts import compare_cohorts
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.tables import DATE, LIMITS, MEASUREMENTS, OPERATING, empty_table

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests" / "reference"
PUBLIC_DATA = ROOT.parent / "shared" / "data"

_BLANK = {"object": "", "float64": np.nan, DATE: pd.NaT, "bool": False}
_EVENT_ORDER = {"failed": 0, "removed": 1, "renewed": 2, "running": 3}


def public_data(name):
    """The path of a public data set, such as "life/genfan.csv". Without it the test skips; in CI it fails."""
    path = PUBLIC_DATA / name
    if not path.exists():
        stop = pytest.fail if os.environ.get("REQUIRE_PUBLIC_DATA") else pytest.skip
        stop(f"the public data set {name} is not in ../shared/data")
    return path


def allows(*codes):
    """Marks a test whose data deserves these warnings. Any other still fails it."""
    return pytest.mark.filterwarnings(rf"ignore:.*\[({'|'.join(codes)})\]$:fleetlife.FleetlifeWarning")


def _filled(rows, columns, **defaults):
    table = pd.DataFrame(rows)
    for name, kind in columns.items():
        if name not in table:
            table[name] = defaults[name] if name in defaults else _BLANK[kind]
    if "unit" in table:
        table["unit"] = table["unit"].astype(str)
    return table.astype(columns)


def part_data(operating=None, measurements=None, limits=None, name="pump"):
    """A part as validation hands it on, from tables (or dicts of columns) that leave out what is optional."""
    log, readings, bounds = (empty_table(columns) for columns in (OPERATING, MEASUREMENTS, LIMITS))
    if operating is not None:
        serials = [f"U{number:05}" for number in range(len(pd.DataFrame(operating)))]
        log = _filled(operating, OPERATING, unit=serials, event="failed", count=1, entry_age=0.0)
        log = log.assign(order=log["event"].map(_EVENT_ORDER))
        log = log.sort_values(["unit", "age", "order"], ignore_index=True).drop(columns="order")
    if measurements is not None:
        readings = _filled(measurements, MEASUREMENTS, parameter="value")[list(MEASUREMENTS)]
        readings = readings.sort_values(["parameter", "unit", "age"], ignore_index=True)
    if limits is not None:
        bounds = _filled(limits, LIMITS, parameter="value")
    return PartData(name, log, readings, bounds)


@contextmanager
def refused(code, **figures):
    """Expects the error with this code, which may be given without its module, and with these figures."""
    with pytest.raises(FleetlifeError) as caught:
        yield caught
    error = caught.value
    assert any(code in (one, one.partition(".")[2]) for one in error.message.codes), (error.code, str(error))
    assert {name: error.figures.get(name) for name in figures} == figures


def said(reason):
    """The codes in a message or in a cell of packed ones, without their modules."""
    message = unpacked(reason) if isinstance(reason, str) else reason
    return [code.rpartition(".")[2] for code in message.codes]


def log_rank(first, second):
    return compare_cohorts(pd.concat([first.assign(cohort="lead"), second.assign(cohort="line")])).p_value
