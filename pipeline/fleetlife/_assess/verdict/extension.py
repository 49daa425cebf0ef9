"""The life-extension verdict: may a unit at its assigned life run the requested time further?"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._assess.verdict.lead_test import lead_test
from fleetlife._assess.verdict.reasons import SERVICE_CONDITIONS, reason_by_failures, reason_by_wear
from fleetlife._assess.verdict.support import Support, distinct_cases, life_together, supports
from fleetlife._assess.verdict.wear_limits import WearLimits
from fleetlife._base.calendar import DAYS_PER_YEAR, calendar_usage
from fleetlife._base.frames import rows_of
from fleetlife._base.messages import Finding, on_life
from fleetlife._fit.life.part_life import PartLife
from fleetlife._models.life.near_age import Observed
from fleetlife._results.by_age import Extension, ExtensionLimits
from fleetlife._results.outputs import DO_NOT_EXTEND, EXTEND, NOT_ENOUGH_EVIDENCE
from fleetlife._results.residual_lives import finite
from fleetlife._settings.project import PartSettings

# What the page lets the signer try, beside the part's own settings.
_GAMMAS, _CONFIDENCES = (0.8, 0.9, 0.95, 0.99), (0.8, 0.9, 0.95)


class Request(NamedTuple):
    """On the part's clock."""

    assigned: float | None
    extension: float | None


def request(settings: PartSettings) -> Request:
    """On a calendar clock, years are ages too, and the first of the two lives to run out governs."""
    lives = [(settings.assigned_life, settings.extension)]
    if settings.clock == "calendar" and settings.assigned_years:
        year = DAYS_PER_YEAR * calendar_usage(settings.age_unit)
        lives.append((settings.assigned_years * year, (settings.extension_years or 0) * year))
    ends = [(life, life + (more or 0)) for life, more in lives if life]
    if len(ends) < 2:
        return Request(lives[-1][0], lives[-1][1] or None)
    now, extended = np.min(ends, axis=0)
    return Request(float(now), float(extended - now) or None)


class Judged(NamedTuple):
    extension: Extension
    by_group: dict[str, Support]
    findings: list[Finding]


NOT_JUDGED = Judged(Extension(None, None, None, "", "", "", None), {}, [])


def judge_extension(
    lives: pd.DataFrame,
    states: pd.DataFrame,
    in_use: pd.DataFrame | None,
    model: PartLife,
    settings: PartSettings,
    wear: WearLimits | None,
    lacks_retired: bool,
    with_choices: bool = False,
) -> Judged:
    """`in_use` is a row of the conditions of use, which are judged where no unit is in service."""
    assigned, extension = request(settings)
    if not assigned:
        return _without_verdict(assigned, extension, None, {}, settings)
    cases = _cases(lives, states, in_use, assigned + (extension or 0), model)

    def weighed(under: PartSettings) -> dict[str, Support]:
        found = supports(model, lives, cases, assigned, under)
        if not lacks_retired:
            return found
        # Without the units that lasted, the log can only make the rest look worse than they are.
        return {name: one._replace(upper=np.inf, seen=Observed()) for name, one in found.items()}

    found, wear = weighed(settings), wear if wear and (extension or not wear.serviced) else None
    by_failures = _by_failures(found, model, settings)
    limits, least = _with_wear(by_failures, wear, assigned), by_failures.supported
    supported = limits.supported if least or not any(np.isnan(one.lower) for one in found.values()) else None
    if not extension:
        return _without_verdict(assigned, extension, supported, found, settings)

    word, test, condition = limits.verdict(extension), None, ""
    reason = reason_by_failures(found, assigned, extension, model, settings)
    worn_first = limits.unconditional < extension
    if wear and not wear.serviced and worn_first and by_failures.verdict(extension) != DO_NOT_EXTEND:
        further = limits.refused_beyond if word == DO_NOT_EXTEND else limits.unconditional
        reason = reason_by_wear(word, further, assigned, extension, settings)
    elif word == EXTEND:
        condition = SERVICE_CONDITIONS[wear.serviced] if wear and worn_first else ""
        reason += f", provided that {condition}." if condition else "."
    elif (
        word == NOT_ENOUGH_EVIDENCE and len(lives) and not lacks_retired and _may_be_settled(found, extension)
    ):
        test = lead_test(lives, states, cases, assigned, extension, model, settings)
    judged = Extension(
        assigned, extension, supported, word, reason, condition, test, finite(limits.refused_beyond)
    )
    if with_choices:
        choices = (
            _with_wear(_by_failures(weighed(one), model, one), wear, assigned) for one in _choices(settings)
        )
        span = _same_cases(states, assigned, extension) if model.columns else judged.choices_span
        judged = replace(judged, choices=tuple(choices), choices_span=span)
    return Judged(judged, found, list(_findings(least, assigned, extension, states, model, settings)))


def _choices(settings: PartSettings) -> Iterator[PartSettings]:
    for gamma, confidence in product(
        sorted({*_GAMMAS, settings.gamma}), sorted({*_CONFIDENCES, settings.confidence})
    ):
        yield settings.model_copy(update={"gamma": gamma, "confidence": confidence})


def _same_cases(states: pd.DataFrame, assigned: float, extension: float) -> tuple[float, float]:
    """The extensions that the same units have yet to run through."""
    past = states["age"].to_numpy()[~states["vanished"].to_numpy()] - assigned
    return float(past[past < extension].max(initial=0.0)), float(past[past >= extension].min(initial=np.inf))


def _cases(
    lives: pd.DataFrame, states: pd.DataFrame, in_use: pd.DataFrame | None, extended: float, model: PartLife
) -> pd.DataFrame:
    """Those of the units that have yet to run through the extension."""
    coming = ~states["vanished"].to_numpy() & (states["age"].to_numpy() < extended)
    if len(states):
        return distinct_cases(rows_of(states, coming) if coming.any() else states, model)
    units = lives if in_use is None else in_use.assign(count=1)
    return distinct_cases(units if len(units) else pd.DataFrame({"count": [1]}), model)


def _by_failures(found: Mapping[str, Support], model: PartLife, settings: PartSettings) -> ExtensionLimits:
    """Granted if it is for every group, and refused if it is for their units taken together.

    With covariates, the harshest conditions refuse it alone.
    """
    least, most, units = np.array(
        [(one.extension, one.refused_beyond, one.units) for one in found.values()]
    ).T
    refused = float(most.min()) if model.all_causes.effects else life_together(most, units)
    return ExtensionLimits(settings.gamma, settings.confidence, float(least.min()), refused, np.inf)


def _with_wear(limits: ExtensionLimits, wear: WearLimits | None, assigned: float) -> ExtensionLimits:
    """Wear that is serviced in time only sets a condition."""
    if wear is None:
        return limits
    lower = wear.lower(assigned, limits.gamma, limits.confidence)
    if wear.serviced:
        return replace(limits, unconditional=lower)
    upper = max(wear.upper(assigned, limits.gamma, limits.confidence), lower)
    return replace(
        limits,
        supported=min(limits.supported, lower),
        refused_beyond=min(limits.refused_beyond, upper),
        unconditional=lower,
    )


def _without_verdict(
    assigned: float | None,
    extension: float | None,
    supported: float | None,
    found: dict[str, Support],
    settings: PartSettings,
) -> Judged:
    word, obstacles = _nothing_to_judge(assigned, settings)
    reason = obstacles[0].text if obstacles else "No extension was requested."
    return Judged(Extension(assigned, extension, supported, word, reason, "", None), found, obstacles)


def _may_be_settled(found: Mapping[str, Support], extension: float) -> bool:
    """More running time cures neither a poor fit nor a group's refusal."""
    return not any(one.poor_fit or one.verdict(extension) == DO_NOT_EXTEND for one in found.values())


def _nothing_to_judge(assigned: float | None, settings: PartSettings) -> tuple[str, list[Finding]]:
    """The verdict, if there is one, and the obstacle, if an extension was asked for."""
    if settings.extension and not settings.assigned_life:
        return "", [on_life.extension_not_judged(cause="no_assigned_life")]
    if settings.extension_years and not settings.assigned_years:
        return "", [on_life.extension_not_judged(cause="no_assigned_years")]
    if settings.extension_years and settings.clock != "calendar":
        return NOT_ENOUGH_EVIDENCE, [on_life.years_not_judged()]
    if assigned and (settings.extension or settings.extension_years):
        return "", [on_life.extension_not_judged(cause="other_life_first")]
    return "", []


def _findings(
    supported: float,
    assigned: float,
    extension: float,
    states: pd.DataFrame,
    model: PartLife,
    settings: PartSettings,
) -> Iterator[Finding]:
    oldest = model.estimate.oldest_age
    if settings.extension_years and settings.clock != "calendar":
        yield on_life.years_not_judged()
    if supported >= extension and assigned + extension > oldest and not model.repairs:
        yield on_life.extension_beyond_oldest_age(
            extended_life=assigned + extension, oldest_age=oldest, age_unit=settings.age_unit
        )
    if model.repairs:
        yield on_life.extension_of_repaired_units()
    if settings.assigned_years and settings.clock != "calendar":
        by_years = states["life_left"] < (assigned - states["age"]) * (1 - 1e-9)
        if by_years.any():
            yield on_life.years_run_out_first(units=states.loc[by_years, "count"].sum())
