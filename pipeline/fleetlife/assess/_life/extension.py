"""The life-extension verdict: may a unit at its assigned life run the requested time further?"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._core.calendar import DAYS_PER_YEAR, calendar_usage
from fleetlife._core.outputs import DO_NOT_EXTEND, EXTEND, NOT_ENOUGH_EVIDENCE
from fleetlife._core.results.by_age import Extension
from fleetlife._findings import Finding, on_life
from fleetlife._settings.project import PartSettings
from fleetlife._wording import amount, counted, figure, percent, rounded_down
from fleetlife.assess._life.distribution import why_no_estimate
from fleetlife.assess._life.lead_test import lead_test
from fleetlife.assess._life.support import Support, WearLimits, support
from fleetlife.fit._life.lives import virtual_sample
from fleetlife.fit._life.part_life import PartLife
from fleetlife.models._life.nonparametric import survival_steps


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


def judge_extension(
    lives: pd.DataFrame,
    states: pd.DataFrame,
    model: PartLife,
    settings: PartSettings,
    wear: WearLimits | None,
) -> tuple[Extension, list[Finding]]:
    assigned, extension = request(settings)
    conditions, supported = _conditions(lives if states.empty else states, model), None
    if assigned:
        found = support(model, conditions, assigned, settings)
        by_wear = (
            wear.lower(assigned, settings.gamma) if wear and (extension or not wear.serviced) else np.inf
        )
        most = found.extension if wear is None or wear.serviced else min(found.extension, by_wear)
        supported = most if np.isfinite(found.lower) else None
    if not (assigned and extension):
        word, obstacles = _nothing_to_judge(assigned, settings)
        reason = obstacles[0].text if obstacles else "No extension was requested."
        return Extension(assigned, extension, supported, word, reason, None), obstacles

    word, test = _word(found, Request(assigned, extension), lives, model, settings.gamma), None
    reason = _reason_by_failures(word, found, assigned, extension, model, settings)
    if wear and not wear.serviced and by_wear < extension and word != DO_NOT_EXTEND:
        upper = wear.upper(assigned, settings.gamma)
        word, further = (DO_NOT_EXTEND, upper) if upper < extension else (NOT_ENOUGH_EVIDENCE, by_wear)
        reason = _reason_by_wear(word, further, assigned, extension, settings)
    elif word == EXTEND:
        reason += ", provided that wear is serviced in time." if by_wear < extension else "."
    elif word == NOT_ENOUGH_EVIDENCE and not (found.poor_fit or lives.empty):
        test = lead_test(lives, states, conditions, assigned, extension, model, settings)
    findings = list(_findings(found, assigned, extension, states, model, settings))
    return Extension(assigned, extension, supported, word, reason, test), findings


def _conditions(units: pd.DataFrame, model: PartLife) -> pd.DataFrame:
    """The distinct covariates among `units`; one blank row where the model has none."""
    effects = model.all_causes.effects
    columns = [one.column for one in effects.covariates if one.column in units] if effects else []
    return units[columns].drop_duplicates() if columns and len(units) else pd.DataFrame(index=[0])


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


def _word(found: Support, asked: Request, lives: pd.DataFrame, model: PartLife, gamma: float) -> str:
    assigned, extension = asked.assigned or 0.0, asked.extension or 0.0
    if found.extension >= extension:
        return EXTEND
    if not found.upper < extension:
        return NOT_ENOUGH_EVIDENCE
    if found.poor_fit:
        # A law that does not describe the lives may refuse only what the lives themselves refuse.
        ages = np.array([assigned, assigned + extension])
        before, after = survival_steps(virtual_sample(lives, model.kept)).at(ages)
        return DO_NOT_EXTEND if after <= gamma * before else NOT_ENOUGH_EVIDENCE
    return DO_NOT_EXTEND


def _findings(
    found: Support,
    assigned: float,
    extension: float,
    states: pd.DataFrame,
    model: PartLife,
    settings: PartSettings,
) -> Iterator[Finding]:
    oldest = model.estimate.oldest_age
    if settings.extension_years and settings.clock != "calendar":
        yield on_life.years_not_judged()
    if found.extension >= extension and assigned + extension > oldest and not model.repairs:
        yield on_life.extension_beyond_oldest_age(assigned + extension, oldest, settings.age_unit)
    if model.repairs:
        yield on_life.extension_of_repaired_units()
    if settings.assigned_years and settings.clock != "calendar":
        by_years = states["life_left"] < (assigned - states["age"]) * (1 - 1e-9)
        if by_years.any():
            yield on_life.years_run_out_first(states.loc[by_years, "count"].sum())


_NEGLIGIBLE = 1e-3


def _reason_by_failures(
    word: str, found: Support, assigned: float, extension: float, model: PartLife, settings: PartSettings
) -> str:
    """That for `extend` is left open, for a condition to follow."""
    unit, estimate = settings.age_unit, model.estimate
    asked, sure = amount(extension, unit, 6), f"{percent(settings.confidence)} confidence"
    units = f"units at {amount(assigned, unit, 6)}"
    if model.all_causes.effects:
        units += " in the fleet's harshest conditions"
    if found.proviso:
        units += f", {found.proviso},"
    who = f"{percent(settings.gamma)} of {units}"
    if not np.isfinite(found.lower):
        cause = (
            why_no_estimate(estimate)
            if estimate.units
            else "The part has no operating log with any time in it."
        )
        return f"Nothing can be said of {asked} more. {cause or f'There is no fit, {found.proviso}.'}"
    if word == DO_NOT_EXTEND:
        failing, most = f"{percent(1 - settings.gamma)} of {units}", amount(found.upper, unit)
        return f"With {sure}, {failing} fail within a further {most}, short of the {asked} requested."
    if found.poor_fit:
        return f"No fitted distribution describes these lives, so none can vouch for {asked} more."
    least = amount(rounded_down(found.lower), unit)
    if word == EXTEND:
        basis = (
            "on the assumed Weibull shape" if estimate.law is None else "under each plausible distribution"
        )
        return f"With {sure} and {basis}, {who} last a further {least}, which covers the {asked} requested"
    if found.lower >= extension:
        return (
            f"The {asked} requested would take units past {figure(settings.max_reach)} times the oldest age "
            "observed, where only the shape of the distribution speaks for them."
        )
    failures = counted(estimate.failures, "failure") if estimate.failures else "no failure"
    if found.lower < _NEGLIGIBLE * extension:
        return f"With {failures} on record, nothing shows how {units} would fare over {asked} more."
    return (
        f"With {failures} on record, the data show with {sure} only that {who} last a further "
        f"{least}; the {asked} requested is neither shown nor ruled out."
    )


def _reason_by_wear(
    word: str, further: float, assigned: float, extension: float, settings: PartSettings
) -> str:
    """`further` is the upper bound for `do_not_extend`, and otherwise the lower one."""
    unit = settings.age_unit
    units, asked = f"units at {amount(assigned, unit, 6)}", amount(extension, unit, 6)
    basis = f"By their readings, and with no {'renewal on record' if settings.serviced else 'service'}"
    if word == DO_NOT_EXTEND:
        when = f"within a further {amount(further, unit)}" if further else "by then"
        failing = f"{percent(1 - settings.gamma)} of {units} reach a wear limit {when}"
        return f"{basis}, {failing}, short of the {asked} requested."
    return (
        f"{basis}, {percent(settings.gamma)} of {units} are shown to stay within their limits for only "
        f"a further {amount(rounded_down(further), unit)} of the {asked} requested."
    )
