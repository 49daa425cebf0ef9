"""From a DataFrame of one parameter's readings to the tables that a part's stages take."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetlife._api.arguments import check_table, checked_age_column, numbers
from fleetlife._core.tables import DATE, EVENTS, FAILED, LIMITS, OPERATING, RENEWED, PartData, empty_table
from fleetlife._errors import FleetlifeError, unknown_name
from fleetlife._wording import counted

_COLUMNS = ("unit", "age", "value")


@dataclass(frozen=True, eq=False)
class Readings:
    """Inside the tables a unit is its number in `units`."""

    units: pd.Index
    measurements: pd.DataFrame
    renewals: pd.DataFrame
    parameter: str
    warnings: tuple[str, ...]

    def part(self, limits: dict[str, float]) -> PartData:
        row = dict.fromkeys(LIMITS, np.nan) | limits | {"parameter": self.parameter}
        return PartData("", self.renewals, self.measurements, pd.DataFrame([row]))

    def latest(self) -> pd.DataFrame:
        """Each unit as of its last reading or renewal, with the columns of a roster that wear needs."""
        read, start = np.zeros((2, len(self.units)))
        np.maximum.at(
            read, self.measurements["unit"].cat.codes.to_numpy(), self.measurements["age"].to_numpy()
        )
        np.maximum.at(start, self.renewals["unit"].to_numpy(dtype=int), self.renewals["age"].to_numpy())
        age = np.maximum(read, start)
        return pd.DataFrame({"age": age, "life_age": age - start, "horizon": 0.0})


def checked_readings(table: pd.DataFrame, parameter: str | None = None) -> Readings:
    """`parameter` is the fitted one, which is picked from a table of several."""
    check_table(table, _COLUMNS)
    if parameter is not None and "parameter" in table and (table["parameter"] == parameter).any():
        table = table[table["parameter"] == parameter]
    for name in ("part", "parameter"):
        if name in table and len(found := sorted(map(str, table[name].dropna().unique()))) > 1:
            raise FleetlifeError(
                f"The table holds {len(found)} {name}s ({', '.join(found[:5])}), and a fit takes one. "
                f"Select it first: table[table['{name}'] == '{found[0]}']."
            )
    if parameter is None:
        named = table["parameter"].dropna() if "parameter" in table else ()
        parameter = str(next(iter(named), "value"))
    unit, units = pd.factorize(table["unit"], sort=True)
    age, value = checked_age_column(table), numbers(table["value"])
    renewed, empty = _renewals(table), np.isnan(value)
    rows = pd.DataFrame({"unit": unit, "age": age, "value": value})
    readings = rows[~empty].drop_duplicates().sort_values(list(_COLUMNS), ignore_index=True)
    measurements = readings.assign(
        unit=pd.Categorical.from_codes(readings["unit"], range(len(units))),
        parameter=pd.Categorical.from_codes(np.zeros(len(readings), dtype=int), [parameter]),
        date=np.full(len(readings), "NaT", dtype=DATE),
    )
    renewals = rows.loc[renewed, ["unit", "age"]].assign(event=RENEWED)
    blanks = int((empty & ~renewed).sum())
    warnings = (f"Left out: {counted(blanks, 'row')} without a value.",) if blanks else ()
    blank_log = empty_table(OPERATING).drop(columns=renewals.columns).reindex(renewals.index)
    return Readings(pd.Index(np.asarray(units)), measurements, renewals.join(blank_log), parameter, warnings)


def no_readings() -> pd.DataFrame:
    return pd.DataFrame(columns=_COLUMNS, dtype=float)


def _renewals(table: pd.DataFrame) -> np.ndarray:
    if "event" not in table:
        return np.zeros(len(table), dtype=bool)
    event = table["event"]
    if strange := [word for word in event.dropna().unique() if word not in ("", *EVENTS)]:
        raise FleetlifeError(f"Column event: {unknown_name('event', strange[0], EVENTS)}")
    return event.isin([RENEWED, FAILED]).to_numpy()
