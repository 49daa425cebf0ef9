"""The life-extension verdict: may a unit at its assigned life run the requested time further?"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._core.calendar import DAYS_PER_YEAR, calendar_usage
from fleetlife._core.frames import rows_of
from fleetlife._core.outputs import DO_NOT_EXTEND, EXTEND, NOT_ENOUGH_EVIDENCE
from fleetlife._core.results.by_age import Extension
from fleetlife._findings import Finding, on_life
from fleetlife._settings.project import PartSettings
from fleetlife.assess._life.lead_test import lead_test
from fleetlife.assess._life.support import Support, distinct_cases, life_together, supports
from fleetlife.assess._life.verdict_reasons import SERVICE_CONDITIONS, reason_by_failures, reason_by_wear
from fleetlife.assess._life.wear_limits import WearLimits
from fleetlife.fit._life.part_life import PartLife
from fleetlife.models._life.near_age import Observed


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
) -> Judged:
    """`in_use` is a row of the conditions of use, which are judged where no unit is in service."""
    assigned, extension = request(settings)
    found, supported = {}, None
    if assigned:
        cases = _cases(lives, states, in_use, assigned + (extension or 0), model)
        found = supports(model, lives, cases, assigned, settings)
        if lacks_retired:
            # Without the units that lasted, the log can only make the rest look worse than they are.
            found = {name: one._replace(upper=np.inf, seen=Observed()) for name, one in found.items()}
        by_wear = (
            wear.lower(assigned, settings.gamma) if wear and (extension or not wear.serviced) else np.inf
        )
        least = min(one.extension for one in found.values())
        if least or not any(np.isnan(one.lower) for one in found.values()):
            supported = least if wear is None or wear.serviced else min(least, by_wear)
    if not (assigned and extension):
        word, obstacles = _nothing_to_judge(assigned, settings)
        reason = obstacles[0].text if obstacles else "No extension was requested."
        return Judged(Extension(assigned, extension, supported, word, reason, "", None), found, obstacles)

    word, test, condition = _verdict(found, extension, model), None, ""
    reason = reason_by_failures(found, assigned, extension, model, settings)
    if wear and not wear.serviced and by_wear < extension and word != DO_NOT_EXTEND:
        upper = wear.upper(assigned, settings.gamma)
        word, further = (DO_NOT_EXTEND, upper) if upper < extension else (NOT_ENOUGH_EVIDENCE, by_wear)
        reason = reason_by_wear(word, further, assigned, extension, settings)
    elif word == EXTEND:
        condition = SERVICE_CONDITIONS[wear.serviced] if wear and by_wear < extension else ""
        reason += f", provided that {condition}." if condition else "."
    elif (
        word == NOT_ENOUGH_EVIDENCE and len(lives) and not lacks_retired and _may_be_settled(found, extension)
    ):
        test = lead_test(lives, states, cases, assigned, extension, model, settings)
    findings = list(_findings(least, assigned, extension, states, model, settings))
    return Judged(Extension(assigned, extension, supported, word, reason, condition, test), found, findings)


def _cases(
    lives: pd.DataFrame, states: pd.DataFrame, in_use: pd.DataFrame | None, extended: float, model: PartLife
) -> pd.DataFrame:
    """Those of the units that have yet to run through the extension."""
    coming = ~states["vanished"].to_numpy() & (states["age"].to_numpy() < extended)
    if len(states):
        return distinct_cases(rows_of(states, coming) if coming.any() else states, model)
    units = lives if in_use is None else in_use.assign(count=1)
    return distinct_cases(units if len(units) else pd.DataFrame({"count": [1]}), model)


def _verdict(found: Mapping[str, Support], extension: float, model: PartLife) -> str:
    """Granted if it is for every group, and refused if it is for their units taken together.

    With covariates, the harshest conditions refuse it alone.
    """
    if all(one.verdict(extension) == EXTEND for one in found.values()):
        return EXTEND
    most, units = np.array([(one.refused_beyond, one.units) for one in found.values()]).T
    refused = (most.min() if model.all_causes.effects else life_together(most, units)) < extension
    return DO_NOT_EXTEND if refused else NOT_ENOUGH_EVIDENCE


def _may_be_settled(found: Mapping[str, Support], extension: float) -> bool:
    """More running time cures neither a poor fit nor a group's refusal."""
    return not any(one.poor_fit or one.verdict(extension) == DO_NOT_EXTEND for one in found.values())


def _nothing_to_judge(assigned: float | None, settings: PartSettings) -> tuple[str, list[Finding]]:
    """The verdict, if there is one, and the obstacle, if an extension was asked for."""
    if settings.extension and not settings.assigned_life:
        return "", [on_life.extension_not_judged("no_assigned_life")]
    if settings.extension_years and not settings.assigned_years:
        return "", [on_life.extension_not_judged("no_assigned_years")]
    if settings.extension_years and settings.clock != "calendar":
        return NOT_ENOUGH_EVIDENCE, [on_life.years_not_judged()]
    if assigned and (settings.extension or settings.extension_years):
        return "", [on_life.extension_not_judged("other_life_first")]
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
        yield on_life.extension_beyond_oldest_age(assigned + extension, oldest, settings.age_unit)
    if model.repairs:
        yield on_life.extension_of_repaired_units()
    if settings.assigned_years and settings.clock != "calendar":
        by_years = states["life_left"] < (assigned - states["age"]) * (1 - 1e-9)
        if by_years.any():
            yield on_life.years_run_out_first(states.loc[by_years, "count"].sum())
