"""The life-extension verdict: may a unit at its assigned life run the requested time further?"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._core.calendar import DAYS_PER_YEAR, calendar_usage
from fleetlife._core.results import DO_NOT_EXTEND, EXTEND, NOT_ENOUGH_EVIDENCE, Findings, Note, Scalar
from fleetlife._settings.project import PartSettings
from fleetlife._wording import amount, counted
from fleetlife.assess._life.lead_test import lead_test
from fleetlife.assess._life.support import Support, support
from fleetlife.assess._life.verdict_reasons import reason_by_failures, reason_by_wear
from fleetlife.assess._life.wear_limits import WearLimits
from fleetlife.fit._life.history import virtual_sample
from fleetlife.fit._life.model import PartLife
from fleetlife.models._life.nonparametric import survival_steps

_YEARS_NOT_JUDGED = (
    "The extension in years is not judged: lives in operating time say nothing of ageing by the calendar, "
    "which needs a part with `clock: calendar`."
)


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


def verdict(
    lives: pd.DataFrame,
    states: pd.DataFrame,
    model: PartLife,
    settings: PartSettings,
    wear: WearLimits | None,
) -> Findings:
    assigned, extension = request(settings)
    summary: dict[str, Scalar] = {
        "assigned_life": assigned, "extension": extension, "verdict": "", "verdict_reason": "",
        "supported_extension": None, "lead_test": "", "lead_test_units": None, "lead_test_age": None,
        "lead_test_further": None,
    }  # fmt: skip
    conditions = _conditions(lives if states.empty else states, model)
    if assigned:
        found = support(model, conditions, assigned, settings)
        by_wear = (
            wear.lower(assigned, settings.gamma) if wear and (extension or not wear.serviced) else np.inf
        )
        most = found.extension if wear is None or wear.serviced else min(found.extension, by_wear)
        summary["supported_extension"] = most if np.isfinite(found.lower) else None
    if not (assigned and extension):
        summary |= _nothing_to_judge(assigned, settings)
        asked = settings.extension or settings.extension_years
        return Findings(summary, notes=(Note("warning", str(summary["verdict_reason"])),) if asked else ())

    word = _word(found, Request(assigned, extension), lives, model, settings.gamma)
    reason = reason_by_failures(word, found, assigned, extension, model, settings)
    if wear and not wear.serviced and by_wear < extension and word != DO_NOT_EXTEND:
        upper = wear.upper(assigned, settings.gamma)
        word, further = (DO_NOT_EXTEND, upper) if upper < extension else (NOT_ENOUGH_EVIDENCE, by_wear)
        reason = reason_by_wear(word, further, assigned, extension, settings)
    elif word == EXTEND and by_wear < extension:
        reason = f"{reason[:-1]}, provided that wear is serviced in time."
    elif word == NOT_ENOUGH_EVIDENCE and not (found.poor_fit or lives.empty):
        summary |= lead_test(lives, states, conditions, assigned, extension, model, settings)
    summary |= {"verdict": word, "verdict_reason": reason}
    return Findings(summary, notes=tuple(_notes(found, assigned, extension, states, model, settings)))


def _conditions(units: pd.DataFrame, model: PartLife) -> pd.DataFrame:
    """The distinct covariates among `units`; one blank row where the model has none."""
    effects = model.all_causes.effects
    columns = [one.column for one in effects.covariates if one.column in units] if effects else []
    return units[columns].drop_duplicates() if columns and len(units) else pd.DataFrame(index=[0])


def _nothing_to_judge(assigned: float | None, settings: PartSettings) -> dict[str, Scalar]:
    if settings.extension and not settings.assigned_life:
        return {"verdict_reason": "The extension cannot be judged without an `assigned_life`."}
    if settings.extension_years and not settings.assigned_years:
        return {"verdict_reason": "The extension in years cannot be judged without `assigned_years`."}
    if settings.extension_years and settings.clock != "calendar":
        return {"verdict": NOT_ENOUGH_EVIDENCE, "verdict_reason": _YEARS_NOT_JUDGED}
    if assigned and (settings.extension or settings.extension_years):
        return {"verdict_reason": "The extension changes nothing, as the other assigned life runs out first."}
    return {"verdict_reason": "No extension was requested."}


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


def _notes(
    found: Support,
    assigned: float,
    extension: float,
    states: pd.DataFrame,
    model: PartLife,
    settings: PartSettings,
) -> list[Note]:
    notes, oldest = [], model.estimate.oldest_age
    if settings.extension_years and settings.clock != "calendar":
        notes.append(Note("warning", _YEARS_NOT_JUDGED))
    if found.extension >= extension and assigned + extension > oldest and not model.repairs:
        text = (
            f"The extended life, {amount(assigned + extension, settings.age_unit, 6)}, lies beyond the "
            f"oldest observed age, {amount(oldest, settings.age_unit)}. A later failure mode is unseen."
        )
        notes.append(Note("assumption", text))
    if model.repairs:
        text = "The extension is judged as time without a failure, for a unit in the worst state of repair."
        notes.append(Note("assumption", text))
    by_years = states["life_left"] < (assigned - states["age"]) * (1 - 1e-9)
    if settings.assigned_years and settings.clock != "calendar" and by_years.any():
        who = counted(states.loc[by_years, "count"].sum(), "unit")
        notes.append(
            Note("info", f"For {who} the assigned years run out first, so more operating time is no help.")
        )
    return notes
