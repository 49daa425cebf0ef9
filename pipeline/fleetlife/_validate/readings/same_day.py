"""Whether a reading came before or after work that the records date only to the day."""

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run


def taken_before_work(series: Ints, day: Floats, value: Floats, on_the_day: Bools) -> Bools:
    """Return which readings `on_the_day` are more like those before that day than like those after it.

    With none after it, the series' first reading stands for a new unit's.
    """
    if not on_the_day.any():
        return on_the_day
    order = np.lexsort((day, series))
    series, value, doubted = series[order], value[order], on_the_day[order]
    certain = pd.Series(np.where(doubted, np.nan, value)).groupby(series)
    before, after = certain.ffill().to_numpy(), certain.bfill().fillna(certain.transform("first")).to_numpy()
    later = np.isnan(before) | (np.abs(value - after) <= np.abs(value - before))
    # Once a reading of that day follows the work, so do the rest.
    later = pd.Series(later).groupby(np.cumsum(first_of_run(series, np.floor(day[order])))).cummax()
    earlier = np.zeros(len(order), dtype=bool)
    earlier[order] = doubted & ~later.to_numpy()
    return earlier
