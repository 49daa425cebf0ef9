"""Brings the ages of a part, and the readings and limits of a parameter, to one unit of measure."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Floats
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_reading, on_validation
from fleetlife._fleet.tables import count_column
from fleetlife._ingest.cells.columns import EXTRA
from fleetlife._ingest.cells.measures import CALENDAR_UNITS, factor
from fleetlife._ingest.tables.limits import LIMIT_NUMBERS
from fleetlife._settings.life_limits import AGE, FITTING, OVERHAUL
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.readings.limits import Limit

_AGES = (
    "age",
    "entry_age",
    "last_good_age",
    *(EXTRA + count_column(AGE, one) for one in (OVERHAUL, FITTING)),
)


def first_age_unit(rows: pd.DataFrame) -> str:
    return next(filter(None, rows["age_unit"].unique()), "")


def with_ages_in(rows: pd.DataFrame, target: str, ledger: Ledger) -> pd.DataFrame:
    if not (others := sorted(set(rows["age_unit"].unique()) - {"", target})):
        return rows
    refusal = partial(on_validation.ages_not_convertible, part=rows["part"].iat[0])
    factors = _factors(rows, "age_unit", target, refusal, ledger)
    if len({unit in CALENDAR_UNITS for unit in (*others, target)}) > 1:
        ledger.note(on_reading.days_as_hours(units=others, target=target))
    else:
        ledger.note(on_reading.units_converted(what="Ages", units=others, target=target))
    return rows.assign(**{name: _scaled(rows[name], factors) for name in _AGES if name in rows})


def with_readings_in_one_unit(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Convert each parameter to its unit in the earliest export, in which its limits were likely set."""
    if len(rows["value_unit"].cat.categories.difference([""])) < 2:
        return rows
    rows = rows.copy()
    named = rows.loc[rows["value_unit"] != "", ["part", "parameter", "value_unit"]]
    for (part, name), own in named.drop_duplicates().groupby(["part", "parameter"], observed=True):
        target, *others = own["value_unit"]
        if others:
            mixed = ((rows["part"] == part) & (rows["parameter"] == name)).to_numpy()
            refusal = partial(on_validation.readings_not_convertible, parameter=name)
            factors = _factors(rows[mixed], "value_unit", target, refusal, ledger)
            rows.loc[mixed, "value"] = _scaled(rows["value"][mixed], factors)
            rows.loc[mixed, "value_unit"] = target
            ledger.note(on_reading.units_converted(what="Readings", units=others, target=target).about(name))
    return rows


def limits_as_read(limits: Sequence[Limit], readings: pd.DataFrame, ledger: Ledger) -> list[Limit]:
    if not any(limit["value_unit"] for limit in limits):
        return list(limits)
    named = readings[readings["value_unit"] != ""].drop_duplicates("parameter")
    units = dict(zip(named["parameter"], named["value_unit"], strict=True))
    return [_limit_in(limit, units, ledger) for limit in limits]


def _limit_in(limit: Limit, units: Mapping[str, str], ledger: Ledger) -> Limit:
    name, own = limit["parameter"], limit["value_unit"]
    if not own or (target := units.get(name, own)) == own:
        return limit
    if (times := factor(own, target)) is None:
        raise on_validation.limit_in_other_unit(parameter=name, unit=own, target=target)
    ledger.note(on_reading.units_converted(what="Limits", units=[own], target=target).about(name))
    return limit | {key: float(f"{limit[key] * times:.12g}") for key in LIMIT_NUMBERS if limit[key]}


def _factors(
    rows: pd.DataFrame, column: str, target: str, refusal: Callable[..., FleetlifeError], ledger: Ledger
) -> Floats:
    units = rows[column].astype(object)
    factors = units.map({unit: factor(unit, target) for unit in units.unique()}).to_numpy(dtype=float)
    # A row that is rejected anyway need not say what its figure is in.
    if (odd := np.isnan(factors) & (rows["problem"] == "").to_numpy()).any():
        raise refusal(**ledger.first_place(rows[odd]), target=target, unit=units[odd].iat[0])
    return factors


def _scaled(figures: pd.Series, factors: Floats) -> Floats:
    """Round the products to twelve digits, so that 0.73 A is the same reading as 730 mA."""
    scaled = figures.to_numpy() * factors
    changed = factors != 1
    scaled[changed] = np.char.mod("%.12g", scaled[changed]).astype(float)
    return scaled
