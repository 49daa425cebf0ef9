"""What is said of a part as a whole: its status, and what its dates rest on."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from operator import or_

from fleetlife._core.results import Findings, Note, Scalar
from fleetlife._settings.project import PartSettings
from fleetlife._wording import counted, figure, percent
from fleetlife.assess._roster import UNDATED_HORIZON_SHARE, Roster
from fleetlife.models._smoothing.seasons import season_names


def part_findings(
    by_age: Findings,
    by_readings: Sequence[Findings],
    missing: Sequence[str],
    roster: Roster,
    settings: PartSettings,
) -> Findings:
    """`missing` holds a sentence for each step that could not be done."""
    readings = reduce(or_, by_readings, Findings())
    if _speaks(readings.summary) and by_age.summary.get("status") != "ok":
        by_age = _giving_way(by_age)
    counts: dict[str, Scalar] = {"units": roster.on_record, "in_service": int(roster.units["count"].sum())}
    status: dict[str, Scalar] = {"status": "incomplete", "reason": " ".join(missing)} if missing else {}
    warnings = Findings(notes=tuple(Note("warning", sentence) for sentence in missing))
    return (
        warnings | by_age | readings | Findings(counts | status, notes=tuple(_roster_notes(roster, settings)))
    )


def _speaks(summary: Mapping[str, Scalar]) -> bool:
    return summary.get("wear_status") in ("fitted", "partly_fitted") or summary.get("health_status") == "ok"


def _giving_way(by_age: Findings) -> Findings:
    """With no life distribution the readings carry the part, and unused bounds need no caveats."""
    says = by_age.summary
    in_use = says.get("failures") or says.get("verdict")
    reason = "Residual lives come from the readings." + (f" By age: {says['reason']}" if in_use else "")
    notes = tuple(note for note in by_age.notes if in_use or note.level == "warning")
    return replace(by_age, summary=says | {"status": "ok", "reason": reason}, notes=notes)


def _roster_notes(roster: Roster, settings: PartSettings) -> list[Note]:
    units, source = roster.units, roster.units["usage_source"]
    assumed = []
    if (borrowed := units[source == "part"]).size:
        who, usage = counted(borrowed["count"].sum(), "unit"), figure(borrowed["usage_per_day"].iloc[0])
        assumed.append(f"The part's median usage, {usage} a day, stands in for {who} with none on record.")
    if len(seasons := roster.usage_seasons) > 1:
        months = season_names(len(seasons))[seasons.index(max(seasons))]
        peak = f"{figure(max(seasons), 2)} times its average in {months}"
        assumed.append(f"Usage follows the seasons: {peak}. Due dates allow for that; monthly spares do not.")
    if (source == "installation").any():
        assumed.append("Usage per day is taken as each unit's age over the days since its installation.")
    if (source == "").any():
        assumed.append(
            "Usage per day is unknown, so nothing has a date. Add dated rows or set `usage_per_day`."
        )
        if settings.horizon is None:
            share = percent(UNDATED_HORIZON_SHARE)
            assumed.append(
                f"The planning horizon is {share} of the part's oldest age; `horizon` changes that."
            )
    notes = [Note("assumption", text) for text in assumed]
    if settings.assigned_years and (undated := units[units["installed"].isna()]).size:
        who = counted(undated["count"].sum(), "unit")
        notes.append(
            Note("warning", f"{who} without an installation date cannot be held to `assigned_years`.")
        )
    return notes
