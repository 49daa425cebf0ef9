"""Finds the part of readings whose file does not name it, from the operating log."""

from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from fleetlife._core.tables import DEFAULT_PART
from fleetlife.ingest._cells import recoded, same_text
from fleetlife.ingest._store import Source, read_shares

UNKNOWN_UNIT = "the unit is not in the operating log; add it there, or correct its serial number"
_SHARED = "several parts have a unit with this serial number; add a part column"
_LATIN = str.maketrans("авекмнорстхі", "abekmhopctxi")  # Cyrillic letters whose capitals look the same


def loosely(names: pd.Index) -> pd.Index:
    """Serial numbers without what spreadsheets and typists change: case, spaces, leading zeros, alphabet."""
    folded = [name.casefold() if name.isascii() else name.casefold().translate(_LATIN) for name in names]
    return pd.Index(folded, dtype=object).str.replace(r"\s+|^0+(?=.)", "", regex=True)


class Owners:
    def __init__(self, ingested: Path, logs: list[Source]) -> None:
        self._ingested, self._logs = ingested, logs
        self._parts = sorted({part for log in logs for part in log.parts if part})

    @cached_property
    def _units(self) -> pd.DataFrame:
        shares = [share for log in self._logs for share in log.parts.values()]
        pairs = read_shares(self._ingested, shares, ["unit", "part"]).drop_duplicates().astype(object)
        return pairs[(pairs != "").all(axis=1)]

    def with_parts(self, readings: pd.DataFrame) -> pd.DataFrame:
        if len(self._parts) <= 1:
            return readings.assign(part=same_text(next(iter(self._parts), DEFAULT_PART), len(readings)))
        unit = readings["unit"].array
        exact = self._owners(pd.Index(self._units["unit"])).reindex(unit.categories).to_numpy()
        if pd.isna(exact).any():
            loose = self._owners(loosely(pd.Index(self._units["unit"]))).reindex(loosely(unit.categories))
            exact = np.where(pd.isna(exact), loose.to_numpy(), exact)
        causes = recoded(
            unit, pa.array(np.where(pd.isna(exact), UNKNOWN_UNIT, np.where(exact == "", _SHARED, "")))
        )
        problem = readings["problem"].cat.add_categories(causes.categories.drop("", errors="ignore"))
        return readings.assign(
            part=recoded(unit, pa.array(exact, pa.string(), from_pandas=True).fill_null("")),
            problem=problem.where(problem != "", causes.set_categories(problem.cat.categories)),
        )

    def _owners(self, units: pd.Index) -> pd.Series:
        """The part of each unit; "" where there are several."""
        pairs = self._units.assign(unit=units).drop_duplicates()
        shared = pairs["unit"].duplicated(keep=False)
        return pairs.assign(part=pairs["part"].mask(shared, "")).drop_duplicates().set_index("unit")["part"]
