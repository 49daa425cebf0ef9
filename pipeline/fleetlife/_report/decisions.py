"""A sheet to sign for each requested extension, and the figures with which the page tries others."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fleetlife._base.files import safe_name
from fleetlife._base.messages import (
    on_verdicts,
)
from fleetlife._base.messages.finding import Shared, shared
from fleetlife._base.messages.templates import phrase
from fleetlife._base.wording import rounded_down, unit_name
from fleetlife._report.formats import at_least, number, words
from fleetlife._report.plots.chart import INK, Plot, Rule
from fleetlife._report.plots.life import survival
from fleetlife._report.plots.svg import svg
from fleetlife._report.plots.wear import fleet_wear
from fleetlife._report.rendering import render
from fleetlife._report.signed import decision_rows
from fleetlife._results.by_age import LifeResult
from fleetlife._results.fleet_result import FleetResult
from fleetlife._results.outputs.words import SIGNED
from fleetlife._results.part_result import PartResult
from fleetlife._results.residual_lives import finite
from fleetlife._results.systems_on_hosts import SystemOnHosts
from fleetlife._results.verdict import Evidence, Extension, deciding
from fleetlife._settings.life_limits import STORAGE

FOLDER = "decisions"
# Languages whose readers file a decision with an approval block and numbered sections.
_WITH_A_SET_FORM = ("uk",)
_FILE_NAME = re.compile(r"(?!(?i:con|prn|aux|nul|com\d|lpt\d)\b)\w([\w .()+,-]{0,58}[\w)])?")


def judged_parts(fleet: FleetResult) -> dict[str, tuple[PartResult, LifeResult]]:
    return {part.name: (part, part.life) for part in fleet.by_attention if part.life and part.life.requests}


def sheet_files(fleet: FleetResult) -> dict[str, str]:
    """By part or system. A name that Windows would refuse, or take for another's, is made safe."""
    names = [name for name, (_, life) in judged_parts(fleet).items() if life.decision.verdict != SIGNED]
    names += [
        one.system for one in fleet.on_hosts if one.requests and deciding(one.requests).verdict != SIGNED
    ]
    alike = Counter(name.casefold() for name in names)
    fit = {name for name in names if _FILE_NAME.fullmatch(name) and alike[name.casefold()] == 1}
    return {name: f"{FOLDER}/{name if name in fit else safe_name(name)}.html" for name in names}


def sheet_in(report: Path, name: str) -> str | None:
    """Return the file of a part's or a system's sheet in an issued report."""
    files = (f"{FOLDER}/{stem}.html" for stem in (safe_name(name), name) if _FILE_NAME.fullmatch(stem))
    return next((file for file in files if (report / file).is_file()), None)


def in_brief(extension: Extension) -> str:
    """The terminal, the page and the sheet all give both ends, so that neither is taken for the other."""
    if not (extension.assigned_life and extension.requested) or extension.verdict == SIGNED:
        return ""
    brief = on_verdicts.in_brief(
        assigned=extension.assigned_life,
        requested=extension.requested,
        supported=extension.supported,
        refused=extension.refused_beyond,
        age_unit=extension.unit,
    )
    return str(brief)


def trials(fleet: FleetResult) -> dict[str, Any]:
    """By part, and then in the order of its requests."""
    return {name: list(map(_trials, life.requests)) for name, (_, life) in judged_parts(fleet).items()}


def _trials(extension: Extension) -> dict[str, Any]:
    """JSON has no infinity, so an open end is null."""
    trials = [
        {
            "above": stretch.above,
            "upTo": finite(stretch.up_to),
            "gamma": one.gamma,
            "confidence": one.confidence,
            "bands": [
                [finite(band.up_to), band.verdict, words(band.verdict), band.is_conditional]
                for band in one.bands
            ],
            "supported": _rough_and_exact(one.supported or 0.0, at_least),
            "refused": _rough_and_exact(one.refused_beyond, number),
        }
        for stretch in extension.stretches
        for one in stretch.trials
    ]
    return {"ageUnit": unit_name(extension.unit), "trials": trials}


def _rough_and_exact(value: float, rough: Callable[[float], str]) -> list[Any] | None:
    """The exact form is for a request so near that rounding could put it on the wrong side."""
    return None if finite(value) is None else [value, rough(value), number(rounded_down(value, 7), 7)]


def _weightiest(extension: Extension) -> list[Evidence]:
    """Return the row that binds, and then those that support least."""
    return sorted(
        extension.evidence, key=lambda row: (row != extension.binding, np.nan_to_num(row.supported))
    )


def sheets(fleet: FleetResult, provenance: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Each one's file and its text."""
    judged, signed = judged_parts(fleet), decision_rows(fleet)
    systems = {one.system: one for one in fleet.on_hosts}
    for name, file in sheet_files(fleet).items():
        of_any_sheet: dict[str, Any] = {
            "title": fleet.settings.title,
            "subject": name,
            "is_formal": fleet.settings.language in _WITH_A_SET_FORM,
            "signed": [one for one in signed if one.subject == name],
            "provenance": provenance,
        }
        if name in judged:
            yield file, _part_sheet(*judged[name], fleet, **of_any_sheet)
        else:
            yield file, _system_sheet(systems[name], fleet, **of_any_sheet)


def open_warnings(fleet: FleetResult, *names: str) -> list[Shared]:
    """Those that bear on these parts or systems."""
    return [one for one in shared(fleet.bearing_on(*names)) if one.finding.is_open_warning]


def _part_sheet(part: PartResult, life: LifeResult, fleet: FleetResult, **of_any_sheet: Any) -> str:
    findings, plot = [one.finding for one in shared(fleet.bearing_on(part.name))], _plot(part, life)
    return render(
        "sheet.html",
        part=part,
        verdict=life.decision.verdict,
        weightiest=_weightiest,
        in_brief=in_brief,
        plots=[(plot, svg(plot, height=170))] if plot else [],
        warnings=[one for one in findings if one.is_open_warning],
        accepted=[one for one in findings if one.accepted],
        alert=fleet.alerts.get(part.name),
        **of_any_sheet,
    )


def _system_sheet(system: SystemOnHosts, fleet: FleetResult, **of_any_sheet: Any) -> str:
    decision = deciding(system.requests)
    return render(
        "system_sheet.html",
        settings=fleet.settings,
        system=system,
        decision=decision,
        verdict=decision.verdict,
        warnings=open_warnings(fleet, *system.parts.part),
        **of_any_sheet,
    )


def _plot(part: PartResult, life: LifeResult) -> Plot | None:
    wear, extension = part.wear, life.extension
    if wear and wear.parameters and not life.distribution.failures:
        return fleet_wear(wear.parameters[0], wear.most_urgent, part.settings)
    if not life.distribution.curves or all(one.since == STORAGE for one in life.requests):
        return None
    plot = survival(life, life.distribution.curves, part.settings)
    if not (extension.assigned_life and extension.requested and life.clock and life.clock.is_age):
        return plot
    extended = Rule("x", extension.assigned_life + extension.requested, phrase("extended life"), INK, "--")
    return replace(plot, marks=[*plot.marks, extended])
