"""The life distribution at stated conditions of use, which no unit need have had."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fleetlife._assess.life.prognosis import Paces
from fleetlife._base.arrays import Floats
from fleetlife._base.messages import (
    Finding,
    on_life,
    on_parts,
)
from fleetlife._fit.life.covariates import Covariate, design_of
from fleetlife._fit.life.lives import scaled
from fleetlife._fit.life.part_life import Causes, Fit, Weighted, best_of, sample_of
from fleetlife._models.hazard_table import HazardTable
from fleetlife._models.life.estimate import LifeEstimate
from fleetlife._models.life.family import Anchor
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.life.law_sample import LawSample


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


def fit_at(causes: Causes, row: pd.DataFrame) -> Fit:
    return next(fit for fit in causes.fits_for(row) if fit.rows.any())


def in_words(conditions: Mapping[str, object]) -> str:
    return ", ".join(f"{column} {value}" for column, value in conditions.items())


def at_conditions(
    causes: Causes, row: pd.DataFrame, lives: pd.DataFrame
) -> tuple[LifeEstimate, pd.DataFrame]:
    """Return the estimate, and the lives as they would have been there."""
    fit, stretch = fit_at(causes, row), 1 / causes.pace(row)[0]
    reference = best_of(fit.ageing)
    ranking = tuple(
        replace(one, law=one.law and _stretched(one.law[None], stretch, reference.oldest_age)[0])
        for one in reference.ranking
    )
    estimate = _AtConditions(
        status=reference.status,
        asked=reference.asked,
        obstacles=(),
        evidence=reference.evidence.stretched(stretch),
        oldest_age=reference.oldest_age * stretch,
        ranking=ranking,
        adequacy=reference.adequacy,
        unseen_wear_out=reference.unseen_wear_out,
        reference=reference,
        sources=fit.sources,
        paces=Paces.of(causes, row).with_factors[0],
    )
    lives = causes.lives_behind(fit.ageing, lives)
    return estimate, scaled(lives, np.full(len(lives), stretch))


@quietly
def _stretched(laws: Law, factor: float, oldest: float) -> Law:
    """Working coordinates have no time unit, so moving their anchor stretches any law."""
    before, after = (Anchor(np.array([age / 2]), np.array([age])) for age in (oldest, oldest * factor))
    return Law(laws.family, laws.family.from_working(after, *laws.family.to_working(before, *laws.values)))


@dataclass(frozen=True, eq=False, kw_only=True)
class _AtConditions(LifeEstimate):
    """Each law of its sample runs at a draw of the pace, as a unit's does."""

    reference: LifeEstimate
    sources: Weighted
    paces: Floats

    @cached_property
    def sample(self) -> LawSample:
        sample = sample_of(self.sources, next(iter(self.sources[0][1])))
        tables = (HazardTable.of([laws], 2 * self.oldest_age, self.paces) for laws in sample.members)
        return replace(sample, members=tuple(table.as_laws() for table in tables))

    def weight_of(self, law: Law) -> float:
        return self.reference.weight_of(law)

    def parameter_bounds(self, confidence: float, name: str | None = None) -> dict[str, tuple[float, float]]:
        """Only of the parameters that a stretch leaves as they are."""
        bounds, before = self.reference.parameter_bounds(confidence, name), self.reference.law
        if name or not (before and self.law):
            return bounds
        same = np.isclose(before.values, self.law.values)
        return {key: ends for (key, ends), kept in zip(bounds.items(), same, strict=True) if kept}
