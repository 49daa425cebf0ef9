"""The life distribution at stated conditions of use, which no unit need have had."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife._base.arrays import Floats
from fleetlife._base.messages import (
    Finding,
    on_life,
    on_parts,
)
from fleetlife._fit.life.covariates import Covariate, design_of
from fleetlife._fit.life.lives import scaled
from fleetlife._fit.life.part_life import Ageing, Causes, best_of
from fleetlife._models.life.ensemble import Ensemble, Quantity
from fleetlife._models.life.estimate import Bounds, LifeEstimate
from fleetlife._models.life.family import Anchor
from fleetlife._models.life.law import Law, quietly


def conditions_row(causes: Causes, conditions: Mapping[str, object], setting: str) -> pd.DataFrame:
    return checked_conditions(causes.effects.covariates if causes.effects else [], conditions, setting)


def checked_conditions(
    covariates: list[Covariate], conditions: Mapping[str, object], setting: str
) -> pd.DataFrame:
    """As a table of one unit. `setting` is the name that the user gave them under."""
    if not covariates:
        raise on_parts.takes_no_conditions(setting=setting)
    needed, row = [one.column for one in covariates], pd.DataFrame([conditions])
    if set(conditions) != set(needed) or np.isnan(design_of(covariates, row)).any():
        raise on_parts.wrong_conditions(setting=setting, needed=needed, given=dict(conditions))
    return row.assign(cohort="")


def beyond_the_record(causes: Causes, row: pd.DataFrame) -> list[Finding]:
    outside = [one for one in causes.effects.covariates if one.outside(row)[0]] if causes.effects else []
    return [
        on_life.conditions_beyond_record(column=one.column, kind=one.kind, span=one.span) for one in outside
    ]


def fit_at(causes: Causes, row: pd.DataFrame) -> Ageing:
    return next(ageing for rows, ageing in causes.fits_for(row) if rows.any())


def in_words(conditions: Mapping[str, object]) -> str:
    return ", ".join(f"{column} {value}" for column, value in conditions.items())


def at_conditions(
    causes: Causes, row: pd.DataFrame, lives: pd.DataFrame, confidence: float
) -> tuple[LifeEstimate, pd.DataFrame]:
    """The estimate, and the lives as they would have been there."""
    ageing, stretch = fit_at(causes, row), 1 / causes.pace(row)[0]
    fit, margins = best_of(ageing), causes.log_margins(row, confidence)
    assert margins is not None
    ranking = tuple(
        replace(one, law=one.law and _stretched(one.law[None], stretch, fit.oldest_age)[0])
        for one in fit.ranking
    )
    estimate = _AtConditions(
        fit.status, fit.asked, (), fit.evidence.stretched(stretch), fit.oldest_age * stretch, ranking,
        adequacy=fit.adequacy, reference=fit, stretch=stretch, doubt=np.exp(margins[:, 0] * [1, -1]),
    )  # fmt: skip
    lives = causes.lives_behind(ageing, lives)
    return estimate, scaled(lives, np.full(len(lives), stretch))


@quietly
def _stretched(laws: Law, factor: float, oldest: float) -> Law:
    """Working coordinates have no time unit, so moving their anchor stretches any law."""
    before, after = (Anchor(np.array([age / 2]), np.array([age])) for age in (oldest, oldest * factor))
    return Law(laws.family, laws.family.from_working(after, *laws.family.to_working(before, *laws.values)))


@dataclass(frozen=True, eq=False, kw_only=True)
class _AtConditions(LifeEstimate):
    """Its bounds add the doubt about the stretch to the law's own, as a unit's do."""

    reference: LifeEstimate
    stretch: float
    doubt: Floats  # the factors by which the stretch may be out

    def limiting_laws(self, confidence: float) -> Ensemble:
        members = self.reference.limiting_laws(confidence).members
        return Ensemble(tuple(_stretched(laws, self.stretch, self.reference.oldest_age) for laws in members))

    def parameter_bounds(self, confidence: float, name: str | None = None) -> dict[str, tuple[float, float]]:
        """Only of the parameters that a stretch leaves as they are."""
        bounds, before = self.reference.parameter_bounds(confidence, name), self.reference.law
        if name or not (before and self.law):
            return bounds
        same = np.isclose(before.values, self.law.values)
        return {key: ends for (key, ends), kept in zip(bounds.items(), same, strict=True) if kept}

    def lower(self, quantity: Quantity, *arrays: ArrayLike, confidence: float) -> Floats:
        return self.bounds(quantity, *arrays, confidence=confidence).lower

    def upper(self, quantity: Quantity, *arrays: ArrayLike, confidence: float) -> Floats:
        return self.bounds(quantity, *arrays, confidence=confidence).upper

    @quietly
    def bounds(self, quantity: Quantity, *arrays: ArrayLike, confidence: float) -> Bounds:
        assert self.law is not None
        value = quantity(self.law, *arrays)
        moved = Ensemble(tuple(_stretched(self.law[None], factor, self.oldest_age) for factor in self.doubt))
        sides = zip(
            self.limiting_laws(confidence).extremes(quantity, *arrays),
            moved.extremes(quantity, *arrays),
            (-1, 1),
            strict=True,
        )
        wider = [
            (own, value * np.exp(sign * np.hypot(np.log(own / value), np.log(shifted / value))))
            for own, shifted, sign in sides
        ]
        return Bounds(*(np.where(np.isnan(both), own, both) for own, both in wider))
