"""Many survival curves as a table of cumulative hazards, quick to read in both directions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self, cast

import numpy as np

from fleetlife._base.arrays import Floats, Ints
from fleetlife._models.life.families.weibull import WEIBULL
from fleetlife._models.life.law import Law, mean_by_quadrature, quietly

# Shares of the oldest age: 1% apart at the top, and ever wider down to a billionth.
_DEPTHS = np.linspace(1, 0, 140)
_SHARES = np.exp(-1.5 * _DEPTHS - 19 * _DEPTHS**7)
_LOG_HAZARD_LIMIT = 300.0  # keeps hazards and their inverses within the range of a float
_LEAST_RISE = 1e-7  # from one age to the next, so that every curve has an inverse


@quietly
def held_logs(hazards: Floats) -> Floats:
    return np.clip(np.log(np.maximum(hazards, 0.0)), -_LOG_HAZARD_LIMIT, _LOG_HAZARD_LIMIT)


class HazardTable:
    """Interpolates on Weibull paper, which is exact for a Weibull law and close for the others.

    Beyond the first and the last age, a curve goes straight on.
    """

    def __init__(self, ages: Floats, log_hazards: Floats) -> None:
        """`log_hazards` has a row for each curve."""
        self._log_ages, self._gaps = np.log(ages), np.diff(np.log(ages))
        self._logs = np.maximum.accumulate(log_hazards, axis=1) + _LEAST_RISE * np.arange(len(ages))
        self._slopes = np.zeros_like(self._logs)
        self._slopes[:, :-1] = np.diff(self._logs) / self._gaps
        # The rows follow one another, so that one search inverts them all.
        self._offsets = 3 * _LOG_HAZARD_LIMIT * np.arange(len(log_hazards))
        self._keys = (self._logs + self._offsets[:, None]).ravel()

    @classmethod
    def of(cls, laws: Sequence[Law], oldest: float, speeds: Floats | float = 1.0) -> Self:
        """Each of `laws` is an array of laws. They are numbered in order, and serve ages up to `oldest`.

        `speeds` has a factor for each law by which its time runs faster.
        """
        ages = [oldest * _SHARES] * len(laws)
        if np.any(np.not_equal(speeds, 1)):
            ends = np.cumsum([len(law) for law in laws])
            ages = np.split(np.broadcast_to(oldest * speeds, ends[-1])[:, None] * _SHARES, ends[:-1])
        hazards = [-law[:, None].log_survival(own) for law, own in zip(laws, ages, strict=True)]
        return cls(oldest * _SHARES, held_logs(np.concatenate(hazards)))

    def __len__(self) -> int:
        return len(self._logs)

    def as_laws(self) -> Law:
        """Return the curves as an array of laws, whose one parameter is the row."""

        def log_hazard(age: Floats, row: Ints) -> Floats:
            at, beyond = self._place(row, age)
            slope = self._slopes.take(at)
            return self._logs.take(at) + beyond * slope + np.log(slope / age)

        family = replace(
            WEIBULL,
            name="tabulated",
            parameters=("row",),
            log_survival=lambda age, row: -self.hazard_by(row, age),
            log_hazard=log_hazard,
            log_density=lambda age, row: log_hazard(age, row) - self.hazard_by(row, age),
            mean_residual_life=lambda age, row: mean_by_quadrature(self.as_laws()[row], age),
            age_at=lambda hazard, row: self.age_at(row, hazard),
        )
        return Law(family, (cast(Floats, np.arange(len(self))),))

    def times(self, factors: Floats) -> "HazardTable":
        """Return the table with each row's hazard multiplied by its factor."""
        if (factors == 1).all():
            return self
        return HazardTable(np.exp(self._log_ages), held_logs(np.exp(self._logs) * factors[:, None]))

    @quietly
    def hazard_by(self, row: Ints, age: Floats) -> Floats:
        """Return the cumulative hazard of each row at its own age."""
        at, beyond = self._place(row, age)
        return np.exp(self._logs.take(at) + beyond * self._slopes.take(at))

    def hazards_across(self, rows: Ints, ages: Floats) -> Floats:
        """Return that of every one of `rows` at every age."""
        return self.hazard_by(rows[:, None], ages)

    @quietly
    def age_at(self, row: Ints, hazard: Floats) -> Floats:
        log_hazard, first = np.log(hazard), row * len(self._log_ages)
        found = np.searchsorted(self._keys, log_hazard + self._offsets[row])
        node = np.clip(found - first - 1, 0, len(self._gaps) - 1)
        at = first + node
        return np.exp(self._log_ages[node] + (log_hazard - self._logs.take(at)) / self._slopes.take(at))

    def _place(self, row: Ints, age: Floats) -> tuple[Ints, Floats]:
        """Return the table's cell below each age, and how far beyond that the log age lies."""
        log_age = np.log(age)
        node = np.searchsorted(self._log_ages[1:-1], log_age)
        return row * len(self._log_ages) + node, log_age - self._log_ages[node]
