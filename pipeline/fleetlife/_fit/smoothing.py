"""Fits the wear-rate smoother of each limited parameter of a part."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Floats, Ints, first_of_run, last_of_run
from fleetlife._base.calendar import in_years
from fleetlife._fleet.paths.wear_paths import by_parameter
from fleetlife._models.smoothing.choice import fit_smoother
from fleetlife._models.smoothing.fleet import Smoother, WearSteps
from fleetlife._models.smoothing.recursions import GivenWeights
from fleetlife._models.smoothing.seasons import NO_SEASONS, SEASONS, Intervals
from fleetlife._models.stored import Positive
from fleetlife._settings.fitting import SmoothingSettings


@dataclass(frozen=True)
class PartSmoothing:
    """A parameter is absent where no unit's readings give a rate."""

    parameters: Mapping[str, Smoother]
    operating_year: Positive | None = None  # the usual operating time in a calendar year

    def seasons_of(self, parameter: str) -> tuple[float, ...]:
        return self.parameters[parameter].indices if parameter in self.parameters else NO_SEASONS


@dataclass(frozen=True)
class SoundReadings:
    """One parameter's readings without the wild ones, and only the last of several at one age."""

    row: Ints  # in the table that they came from
    path: Ints
    life_age: Floats
    wear: Floats
    year: Floats
    jump: np.ndarray
    averaged: Floats

    @classmethod
    def sound(cls, rows: pd.DataFrame, current_only: bool = False) -> Self:
        path, life_age, wear, jump = (rows[name].to_numpy() for name in ("path", "life_age", "wear", "jump"))
        row = np.flatnonzero(~rows["wild"].to_numpy() & (rows["current"].to_numpy() | (not current_only)))
        row = row[last_of_run(path[row], life_age[row])]
        year, averaged = in_years(rows["date"].to_numpy()[row]), rows["averaged"].to_numpy()[row]
        return cls(row, path[row], life_age[row], wear[row], year, jump[row], averaged)

    def steps(self) -> tuple[WearSteps, Ints]:
        """The intervals that give a rate, and the reading that ends each. A step change gives none."""
        first = first_of_run(self.path)
        duration = np.where(first, self.life_age, np.diff(self.life_age, prepend=0.0))
        gained = np.where(first, self.wear, np.diff(self.wear, prepend=0.0))
        begin = np.where(first, np.nan, np.roll(self.year, 1))
        # A life starts at zero wear. But a first reading taken soon after shows the unit's own starting
        # level, and one of exactly zero is the nominal value itself: neither says anything of the rate.
        soon = np.median(duration[~first]) / 2 if (~first).any() else 0.0
        usable = ~self.jump & ~(first & ((duration <= soon) | (gained == 0)))
        if year := operating_year(Intervals(self.path, gained, duration, begin, self.year)):
            begin = np.where(first, self.year - duration / year, begin)
        opening = np.where(first | np.roll(usable, 1), 0.0, np.roll(self.averaged, 1))
        steps = WearSteps(Intervals(self.path, gained, duration, begin, self.year), self.averaged, opening)
        return steps.take(usable), np.flatnonzero(usable)


def operating_year(wear: Intervals) -> float | None:
    years = wear.end - wear.begin
    dated = years > 0
    return float(wear.duration[dated].sum() / years[dated].sum()) if dated.any() else None


def fit_part_smoothing(paths: pd.DataFrame, settings: SmoothingSettings) -> PartSmoothing:
    given = GivenWeights(settings.level_weight, settings.trend_weight, settings.season_weight)
    seasons = tuple(count for count in SEASONS if settings.season in (None, count))
    smoothers, year = {}, None
    for name, rows in by_parameter(paths).items():
        wear, _ = SoundReadings.sound(rows).steps()
        if len(wear.averaged):
            smoothers[name] = fit_smoother(wear, seasons, given)
            year = year or operating_year(wear.intervals)
    return PartSmoothing(smoothers, year)
