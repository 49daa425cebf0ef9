"""What covariates do to the rate of wear, and a new unit's life at the conditions of use."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fleetlife._assess.life.conditions import checked_conditions, in_words
from fleetlife._assess.wear.parameter import blended
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import Finding, on_life
from fleetlife._fit.wear.fitting import ParameterWear
from fleetlife._models.wear.forecast import time_to
from fleetlife._models.wear.paths import Limits, Paths
from fleetlife._models.wear.unseen import wear_in_doubt
from fleetlife._results.by_readings import LifeInUse, WearEffects
from fleetlife._settings.assessing import FigureSettings
from fleetlife._settings.policy import GammaSettings


def wear_effects(wear: ParameterWear, confidence: float) -> WearEffects:
    pace = wear.clock.pace
    if not pace.covariates:
        return WearEffects.blank()
    slopes, margin = np.array(pace.slopes), ndtri(confidence) * np.sqrt(np.diag(pace.covariance))
    terms = np.array([term for covariate in pace.covariates for term in covariate.terms])
    return WearEffects(terms, slopes, slopes - margin, slopes + margin, np.array(pace.reference))


def new_life(
    wear: ParameterWear, limits: Limits, conditions: Mapping[str, object], settings: GammaSettings
) -> LifeInUse:
    """The doubt about the pace is common to all such units, so it is in the bound alone."""
    assert wear.model is not None
    row = checked_conditions(wear.clock.pace.covariates, conditions, "conditions_of_use")
    (pace,), (doubt,) = wear.clock.pace.of(row)
    unread = Paths.none()
    blend, horizon = blended(wear, limits, unread, unread.stepped, np.zeros(1)), np.array([[wear.horizon]])
    nearer = wear.model.margin * (
        wear.failure_level.in_forecasts[0] + wear_in_doubt(wear.shown, np.zeros((1, 1)))
    )
    cautious = blend.changed(lambda one: replace(one, short_by=nearer).cautious(settings.confidence))
    ((median, gamma),), ((lower,),) = (
        time_to(blend.survival, [0.5, settings.gamma], horizon),
        time_to(cautious.survival, [settings.gamma], horizon),
    )
    with np.errstate(all="ignore"):
        lower = np.fmin(
            gamma * np.exp(-np.hypot(np.log(gamma / lower), ndtri(settings.confidence) * doubt)), lower
        )
    return LifeInUse(
        in_words(conditions),
        *(float(life / pace) if np.isfinite(life) else None for life in (median, gamma, lower)),
    )


def _row_in_use(wear: ParameterWear, settings: FigureSettings) -> pd.DataFrame:
    return checked_conditions(wear.clock.pace.covariates, settings.conditions_of_use, "conditions_of_use")


def life_in_use(wear: ParameterWear, limits: Limits, settings: FigureSettings) -> LifeInUse | None:
    """`conditions_findings` says why there is none."""
    try:
        return (
            new_life(wear, limits, settings.conditions_of_use, settings)
            if wear.model and settings.conditions_of_use
            else None
        )
    except FleetlifeError:
        return None


def conditions_findings(wear: ParameterWear, settings: FigureSettings) -> Iterator[Finding]:
    if not (wear.model and settings.conditions_of_use):
        return
    try:
        row = _row_in_use(wear, settings)
    except FleetlifeError as refusal:
        yield on_life.conditions_unused(cause=refusal.message)
        return
    for one in (one for one in wear.clock.pace.covariates if one.outside(row)[0]):
        yield on_life.conditions_beyond_record(column=one.column, kind=one.kind, span=one.span)
