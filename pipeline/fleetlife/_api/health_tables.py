"""From hand-made tables of sensors to the canonical ones."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetlife._api.arguments import check_table, checked_age_column, numbers
from fleetlife._core.tables import OPERATING, empty_table
from fleetlife._errors import FleetlifeError, unknown_name

_KEYS = ("unit", "age")
_NOT_SENSORS = (*_KEYS, "date", "part", "host")
_SENSOR_CURE = "Give a finite number, or drop a column that is no sensor."


def long_readings(table: pd.DataFrame, wanted: Sequence[str] | None = None) -> tuple[pd.DataFrame, pd.Index]:
    """Canonical measurements, and each unit's id as it came. `wanted` names the only parameters to take."""
    _check_one_part(table, _KEYS, "table of readings")
    code, ids = pd.factorize(table["unit"])
    serials = pd.Index([_serial(unit) for unit in ids])
    if not serials.is_unique:
        raise FleetlifeError("The column `unit` has the same id as text and as a number. Use one kind.")
    order = serials.argsort()
    rows, names, parameter, value = _cells(table, wanted)
    dates = table["date"] if "date" in table and table["date"].dtype == "datetime64[ns]" else None
    readings = pd.DataFrame(
        {
            "unit": pd.Categorical.from_codes(order.argsort()[code][rows], serials[order]),
            "parameter": pd.Categorical.from_codes(parameter, names),
            "age": checked_age_column(table)[rows],
            "date": np.datetime64("NaT", "ns") if dates is None else dates.to_numpy()[rows],
            "value": value,
        }
    )
    return readings[np.isfinite(value)], pd.Index(np.asarray(ids))[order]


def operating_log(table: pd.DataFrame | None) -> pd.DataFrame:
    from fleetlife._api.reading import canonical_operating

    if table is None:
        return empty_table(OPERATING)
    _check_one_part(table, ("unit",), "operating log")
    return canonical_operating(table.assign(unit=table["unit"].astype(object).map(_serial)))


def _serial(unit: object) -> str:
    """One name for 7, 7.0 and "7"."""
    return (
        str(int(unit)) if isinstance(unit, float | np.floating) and unit.is_integer() else str(unit).strip()
    )


def _check_one_part(table: pd.DataFrame, needed: Sequence[str], name: str) -> None:
    check_table(table, needed, name)
    if "part" in table and table["part"].nunique() > 1:
        raise FleetlifeError(f"There are several parts in the {name}. A health index is for one; select it.")


def _cells(
    table: pd.DataFrame, wanted: Sequence[str] | None
) -> tuple[np.ndarray, pd.Index, np.ndarray, np.ndarray]:
    """For each value: its row, and its parameter as a place among the names."""
    if {"parameter", "value"} <= set(table.columns):
        parameter, names = pd.factorize(table["parameter"].astype(str))
        cells = np.arange(len(table)), names, parameter, numbers(table["value"])
    else:
        columns = {str(name): name for name in table if name not in _NOT_SENSORS}
        names = pd.Index([name for name in columns if wanted is None or name in wanted], dtype=object)
        values = np.ravel([numbers(table[columns[name]], _SENSOR_CURE) for name in names])
        parameter, rows = np.indices((len(names), len(table))).reshape(2, -1)
        cells = rows, names, parameter, values
    for name in wanted if wanted and len(table) else ():
        if name not in names:
            raise FleetlifeError(
                f"The readings lack a fitted parameter. {unknown_name('parameter', name, names)}"
            )
    return cells
