"""Assesses one part: every model's view of its units, merged into one table."""

from collections.abc import Mapping
from datetime import date
from functools import reduce
from operator import or_

import pandas as pd

from fleetlife._core.results import Findings, Note, Scalar
from fleetlife._core.tables import PartData
from fleetlife._core.trouble import Troubles
from fleetlife._core.wording import amount, counted, figure, percent
from fleetlife._settings.project import PartSettings
from fleetlife.assess._due import schedule
from fleetlife.assess._governing import govern
from fleetlife.assess._health import assess_health
from fleetlife.assess._life.assess import assess_life
from fleetlife.assess._maintenance import plan_maintenance
from fleetlife.assess._roster import UNDATED_HORIZON_SHARE, Roster, build_roster
from fleetlife.assess._wear import assess_wear
from fleetlife.fit._part import PartModels


def assess_units(
    part: PartData, paths: pd.DataFrame, models: PartModels, settings: PartSettings, as_of: date
) -> tuple[pd.DataFrame, Findings]:
    """A row per unit in service, indexed by unit, with the roster's, the models' and the schedule's columns."""
    roster = build_roster(part, settings, as_of)
    troubles = Troubles()
    life = wear = health = plan = None
    if models.life:
        life = troubles.attempt("Residual life by age", assess_life, part, roster, models.life, settings)
    if models.health:
        health = troubles.attempt(
            "Residual life by health", assess_health, part, roster, models.health, settings
        )
    if models.wear:
        wear = troubles.attempt(
            "Residual life by wear", assess_wear, part, paths, roster, models.wear, settings
        )
    if wear and models.smoothing:
        plan = troubles.attempt(
            "The maintenance plan", plan_maintenance, paths, roster, wear.units, models.smoothing, settings
        )
    outlook = govern(roster.units.index, life, wear, health, settings.gamma)
    findings = [source.findings for source in (life, wear, health) if source]
    if plan:
        outlook = outlook.join(plan[0])
        findings.append(plan[1])
    missing = [*models.troubles, *troubles.sentences]
    if missing:
        outlook["reason"] = (" ".join(missing) + " " + outlook["reason"]).str.strip()
    notes = (*(Note("warning", sentence) for sentence in missing), *_roster_notes(roster, settings))
    merged = reduce(or_, findings, Findings(notes=notes))
    counts = {"units": roster.on_record, "in_service": int(roster.units["count"].sum())}
    merged |= Findings(counts | _status(merged.summary, missing))
    return schedule(roster, outlook, settings), merged


def _status(summary: Mapping[str, Scalar], missing: list[str]) -> dict[str, Scalar]:
    """The part's status is its life distribution's, unless readings speak for it or a step was not done."""
    if missing:
        return {"status": "incomplete", "reason": " ".join(missing)}
    by_readings = (
        summary.get("wear_status") in ("fitted", "partly_fitted") or summary.get("health_status") == "ok"
    )
    if by_readings and summary["status"] != "ok":
        return {"status": "ok", "reason": f"Residual lives come from the readings. {summary['reason']}"}
    return {}


def _roster_notes(roster: Roster, settings: PartSettings) -> list[Note]:
    units, notes = roster.units, []
    source = units["usage_source"]
    if (borrowed := units[source == "part"]).size:
        usage = figure(borrowed["usage_per_day"].iloc[0])
        who = counted(borrowed["count"].sum(), "unit")
        notes.append(
            Note("assumption", f"{who} with no usage on record take the part's median, {usage} a day.")
        )
    if (source == "").any():
        text = "Usage per day is unknown, so nothing has a date. Add dated rows or set `usage_per_day`."
        notes.append(Note("assumption", text))
        if settings.horizon is None:
            horizon = amount(units["horizon"].iloc[0], settings.age_unit)
            share = percent(UNDATED_HORIZON_SHARE)
            text = (
                f"The planning horizon is {horizon}, {share} of the oldest age. Set `horizon` to change it."
            )
            notes.append(Note("assumption", text))
    if settings.assigned_years and (undated := units[units["installed"].isna()]).size:
        who = counted(undated["count"].sum(), "unit")
        notes.append(
            Note("warning", f"{who} without an installation date cannot be held to `assigned_years`.")
        )
    return notes
