"""Figures for units that each have their own age and pace, with bounds from the sample of laws."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._base.arrays import Bools, Floats, Ints
from fleetlife._fit.life.groups import NO_GROUPS, Groups
from fleetlife._fit.life.lives import severity
from fleetlife._fit.life.part_life import Ageing, Causes, PartLife, Weighted, best_of, sample_of
from fleetlife._models.life.estimate import UNBOUNDED, Bounds, LifeEstimate
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.life.law_sample import (
    LawSample,
    Quantity,
    Stream,
    blocks,
    even_shares,
    weighted_quantiles,
)
from fleetlife._settings.assessing import FigureSettings
from fleetlife._settings.fitting import FitSettings

_LOG_LIMIT = 50.0  # keeps ages and hazards within the range of a float
_BY_ROW = ("known", "by_groups", "levels", "errors")


def mean_life(law: Law, age: Floats, pace: Floats) -> Floats:
    return law.mean_residual_life(age) / pace


@quietly
def gamma_life(law: Law, age: Floats, pace: Floats, gamma: Floats) -> Floats:
    return law.gamma_residual_life(age, gamma) / pace


def hazard_within(law: Law, age: Floats, pace: Floats, further: Floats) -> Floats:
    return -law.log_conditional_survival(age, further * pace)


@dataclass(frozen=True, eq=False)
class Paces:
    """What is known of how fast each row ages on the scale of the sample of laws."""

    known: Floats  # by its covariates, its clock and its lead severity
    by_groups: Floats  # the mean, at which the lives behind the sample were taken
    differences: Groups = NO_GROUPS
    levels: Ints | None = None  # of those
    errors: Floats | None = None  # in the log of the pace by covariates
    freedom: int = 0  # of those errors

    @classmethod
    def of(cls, causes: Causes, units: pd.DataFrame, severity: Floats | float = 1.0) -> Self:
        groups = causes.differences
        paces = cls(np.ones(len(units)) * severity, groups.mean_pace(units), groups, groups.levels(units))
        if (effects := causes.effects) is None:
            return paces
        known = paces.known * np.nan_to_num(effects.pace(units), nan=1.0)
        return replace(
            paces, known=known, errors=np.nan_to_num(effects.pace_error(units)), freedom=effects.freedom
        )

    def take(self, rows: Bools | slice) -> Self:
        arrays: dict[str, Any] = {
            name: each[rows] for name, each in vars(self).items() if name in _BY_ROW and each is not None
        }
        return replace(self, **arrays)

    @cached_property
    def draws(self) -> Floats:
        """A row of `DRAWS` for each, or of one where the covariates leave no doubt."""
        logs = 0.0 if self.errors is None else self.errors[:, None] * _student_scores(self.freedom)
        return (self.known * self.by_groups)[:, None] * np.exp(np.clip(logs, -_LOG_LIMIT, _LOG_LIMIT))

    @cached_property
    def factors(self) -> Floats | None:
        """Draws of what the doubt about the groups does to the hazard. It takes no unit to an unseen age."""
        if self.levels is None or not self.levels.size:
            return None
        logs = self.differences.log_pace_draws(self.levels) - np.log(self.by_groups)[:, None]
        return np.exp(np.clip(logs * self.differences.shape, -_LOG_LIMIT, _LOG_LIMIT))

    @property
    def with_factors(self) -> Floats:
        """The draws with those factors as paces too, for work that has one law for many rows."""
        return (
            self.draws if self.factors is None else self.draws * self.factors ** (1 / self.differences.shape)
        )


@cache
def _student_scores(freedom: int) -> Floats:
    return special.stdtrit(freedom, even_shares()[:, Stream.COVARIATES])


@dataclass(frozen=True, eq=False)
class Prognosis:
    """The arrays are columns, a row to a unit, and ages are in the unit's own operating time.

    A quantity is a function of a law, the virtual age on the law's scale, the pace, and any further arrays.
    """

    ageing: Ageing  # for the estimates
    sources: Weighted  # for the bounds
    life_age: Floats
    repaired_at: Floats
    pace: Floats  # age gained on the leading law's scale in a unit of operating time
    paces: Paces
    confidence: float

    @property
    def estimate(self) -> LifeEstimate:
        return best_of(self.ageing)

    @property
    def kept(self) -> float:
        return next(iter(self.ageing))

    @property
    def virtual_age(self) -> Floats:
        return self.life_age + self.kept * self.repaired_at

    @cached_property
    def samples(self) -> dict[float, LawSample]:
        """By the share of age that repair keeps. The least and the most that the data allow count equally."""
        samples = {kept: sample_of(self.sources, kept) for kept in (min(self.ageing), max(self.ageing))}
        return {kept: sample for kept, sample in samples.items() if sample.members}

    @property
    def weights(self) -> Floats:
        """Of the draws."""
        return np.concatenate([np.zeros(0), *(sample.weights for sample in self.samples.values())])

    def value(self, quantity: Quantity, *arrays: Floats | float) -> Floats:
        """NaN where there is no estimate."""
        if (law := self.estimate.law) is None:
            return np.full(np.broadcast(self.pace, *arrays).shape, np.nan)
        return quantity(law, self.virtual_age * self.pace, self.pace, *arrays)

    def bounds(self, quantity: Quantity, *arrays: Floats | float, confidence: float | None = None) -> Bounds:
        confidence = confidence or self.confidence
        shape = np.broadcast(self.pace, *arrays).shape
        given, chances = [np.broadcast_to(array, shape) for array in arrays], (1 - confidence, confidence)
        pieces = blocks(*shape)
        found = []
        for rows in pieces:
            paces = self.paces if len(pieces) == 1 else self.paces.take(rows)
            values = self._draws(rows, paces, quantity, [array[rows] for array in given])
            found.append(weighted_quantiles(values, self.weights, chances))
        return Bounds(*np.concatenate(found, axis=1))

    def draws(self, quantity: Quantity, *arrays: Floats | float, rows: slice = slice(None)) -> Floats:
        """Return the quantity under every law of the sample, along a third axis."""
        paces = self.paces if rows == slice(None) else self.paces.take(rows)
        return self._draws(rows, paces, quantity, [np.asarray(array) for array in arrays])

    def gamma_life_bounds(self, gamma: float, confidence: float | None = None) -> Bounds:
        """The lower is never above the estimate, and the upper is infinite where the lives leave it open."""
        lower, upper = self.bounds(gamma_life, gamma, confidence=confidence)
        is_open = np.isnan(upper) | (upper > UNBOUNDED * self.estimate.oldest_age / self.pace)
        lower = np.where(np.isnan(lower), lower, np.fmin(lower, self.value(gamma_life, gamma)))
        return Bounds(lower, np.where(is_open, np.inf, upper))

    def reach(self, further: Floats | float) -> Floats:
        """The age after `further` operating time, as a multiple of the oldest observed one."""
        return self.estimate.reach((self.virtual_age + further) * self.pace)

    def _draws(self, rows: slice, paces: Paces, quantity: Quantity, arrays: list[Floats]) -> Floats:
        pace, given = paces.draws[:, None], [array[..., None] for array in arrays]
        factors = None if paces.factors is None else paces.factors[:, None]
        life_age, repaired_at = self.life_age[rows, :, None], self.repaired_at[rows, :, None]
        values = [
            sample.times(factors).each(quantity, (life_age + kept * repaired_at) * pace, pace, *given)
            for kept, sample in self.samples.items()
        ]
        return (
            np.concatenate(values, axis=-1)
            if values
            else np.empty((*np.broadcast(life_age, *given).shape[:2], 0))
        )


def clock_pace(units: pd.DataFrame) -> Floats:
    """Return how fast each runs on the model's clock. Its ages times that are its ages there."""
    return units["clock_pace"].to_numpy() if "clock_pace" in units else np.ones(len(units))


def in_line_service(settings: FigureSettings) -> FigureSettings:
    """For ages that are in line service already, whatever the unit's cohort."""
    return settings.model_copy(update={"lead_severity": 1.0})


def prognoses(
    model: PartLife, units: pd.DataFrame, settings: FitSettings, causes: Causes | None = None
) -> list[tuple[Bools, Prognosis]]:
    """Return each fit of `causes`, by default all, with the rows of `units` that it is for.

    `units` has life_age, repaired_at, cohort and the columns that the pace depends on.
    """
    causes, severe = causes or model.all_causes, severity(units, settings.lead_severity) * clock_pace(units)
    pace = np.nan_to_num(causes.pace(units) * causes.groups.recent.pace(units), nan=1.0) * severe
    columns, paces = (
        np.stack([units["life_age"], units["repaired_at"], pace])[..., None],
        Paces.of(causes, units, severe),
    )
    found = []
    for rows, ageing, sources in model.fits_for(causes, units):
        if rows.any():
            life_age, repaired_at, own = columns[:, rows]
            found.append(
                (
                    rows,
                    Prognosis(
                        ageing, sources, life_age, repaired_at, own, paces.take(rows), settings.confidence
                    ),
                )
            )
    return found
