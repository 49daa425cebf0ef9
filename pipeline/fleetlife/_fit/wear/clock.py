"""The time in which a parameter wears: by seasons, from an onset, and at each unit's pace."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats
from fleetlife._base.calendar import in_years
from fleetlife._fit.smoothing import operating_year
from fleetlife._fit.wear.pace import WearPace
from fleetlife._fleet.paths.wear_paths import as_arrays
from fleetlife._models.smoothing.seasons import NO_SEASONS, Intervals, mean_index
from fleetlife._models.stored import NonNegative
from fleetlife._models.wear.onset import Onset, fleet_onset
from fleetlife._models.wear.paths import Paths


@dataclass(frozen=True)
class WearClock:
    seasons: tuple[NonNegative, ...] = NO_SEASONS  # the indices by which operating time is weighted
    onset: Onset | None = None  # time starts only when a unit's wear sets in
    pace: WearPace = field(default_factory=WearPace)

    def paths(self, rows: pd.DataFrame) -> tuple[Paths, Bools]:
        """Return one parameter's readings on this clock, and a mask of their `rows`. No pace is applied."""
        paths = replace(as_arrays(rows), age=rows["worked"].to_numpy())
        if self.seasons != NO_SEASONS and len(rows):
            paths = replace(paths, age=_seasonal_ages(paths, in_years(rows["date"].to_numpy()), self.seasons))
        if self.onset is None or rows.empty:
            return paths, np.ones(len(rows), dtype=bool)
        age, sound = np.full(len(rows), np.nan), ~rows["wild"].to_numpy()
        age[sound] = self.onset.ages(_sound_wear(paths, rows))
        on_clock = ~np.isnan(age)
        return replace(paths, age=age).select(on_clock), on_clock


def find_onset(rows: pd.DataFrame) -> Onset | None:
    return fleet_onset(_sound_wear(as_arrays(rows), rows))


def _sound_wear(paths: Paths, rows: pd.DataFrame) -> Paths:
    return replace(paths, value=rows["wear"].to_numpy()).select(~rows["wild"].to_numpy())


def _seasonal_ages(paths: Paths, end: Floats, indices: tuple[float, ...]) -> Floats:
    duration, begin = paths.changes(paths.age), np.where(paths.is_first, np.nan, np.roll(end, 1))
    year = operating_year(Intervals(paths.label, paths.value, duration, begin, end)) or np.nan
    begin = np.where(np.isnan(begin), end - duration / year, begin)
    return pd.Series(duration * mean_index(indices, begin, end)).groupby(paths.label).cumsum().to_numpy()
