"""A part's readings as the health model takes them: a row per age, cut into lives, with how each ended."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetlife._core.histories import lives, reading_life_start
from fleetlife.models._arrays import Bools, Floats, Ints, first_of_run, last_of_run
from fleetlife.models._health.model import SensorReadings


def health_readings(
    measurements: pd.DataFrame, operating: pd.DataFrame, sensors: Sequence[str], conditions: Sequence[str]
) -> tuple[SensorReadings, Floats]:
    """The readings, whose `unit` is the code of the unit's category, and the total age of each row."""
    names = pd.Index([*sensors, *conditions])
    parameter = measurements["parameter"].cat
    column = names.get_indexer(parameter.categories)[parameter.codes.to_numpy()]
    rows, column = measurements[column >= 0], column[column >= 0]
    unit, start = rows["unit"].cat.codes.to_numpy(), reading_life_start(rows, operating)
    age, value = rows["age"].to_numpy(), rows["value"].to_numpy()
    order = np.lexsort((age, start, unit))
    new_row = first_of_run(unit[order], start[order], age[order])
    values = _wide(np.cumsum(new_row) - 1, column[order], value[order], len(names))
    unit, start, age = unit[order][new_row], start[order][new_row], age[order][new_row]

    life, last = np.cumsum(first_of_run(unit, start)) - 1, last_of_run(unit, start)
    serials = rows["unit"].cat.categories[unit[last]]
    end, failed = _endings(operating, serials, start[last], (age - start)[last])
    split = len(sensors)
    readings = SensorReadings(
        unit, life, age - start, values[:, :split], values[:, split:], end[life], failed[life]
    )
    return readings, age


def _wide(row: Ints, column: Ints, value: Floats, columns: int) -> Floats:
    """Repeat readings at one age are averaged."""
    shape = row.max(initial=-1) + 1, columns
    total, count = (np.bincount(row * columns + column, x, shape[0] * columns) for x in (value, None))
    return (total / np.where(count > 0, count, np.nan)).reshape(shape)


def _endings(
    operating: pd.DataFrame, unit: pd.Index, start: Floats, last_read: Floats
) -> tuple[Floats, Bools]:
    if operating.empty:
        return last_read, np.zeros(len(unit), dtype=bool)
    logged = lives(operating).drop_duplicates(["unit", "start"], keep="last").set_index(["unit", "start"])
    own = logged[["age", "failed", "last_good_age"]].astype(float)
    age, failed, last_good = own.reindex(pd.MultiIndex.from_arrays([unit, start])).to_numpy().T
    end = np.fmax(age, last_read)
    # A failure found late is placed midway between then and when the unit was last known to work.
    return np.where(np.isnan(last_good), end, (np.fmax(last_good, last_read) + end) / 2), failed == 1
