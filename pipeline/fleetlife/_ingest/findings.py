"""Gathers the findings and the refusals of many files, so that each is told once."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import Finding, on_files, on_names, sentences
from fleetlife._ingest.cells.vocabulary import plain
from fleetlife._ingest.store import Source

_PLACE = ("file", "row", "column")


def file_findings(sources: Collection[Source], covariates: Collection[str] = ()) -> list[Finding]:
    """Return each guess once, however many files it was made for, and each doubt once for each part."""
    found: dict[Finding, list[Source]] = defaultdict(list)
    labels = {source.label for source in sources}
    for source in sources:
        for finding in open_in_a_project(source.findings, covariates):
            if _is_settled(finding, source, sources):
                continue
            # Another section may read the sheet.
            file = source.label.rpartition(" [")[0]
            if not (finding.code == "sheet_left_out" and f"{file} [{finding.figures['sheet']}]" in labels):
                found[finding].append(source)
    return [
        finding.about(
            on_names.first_of(name=own[0].label, more=len(own) - 1) if own[1:] else own[0].label
        ).of_part(part)
        for finding, own in found.items()
        for part in (_parts_of(own) if finding.is_doubt else [""])
    ]


def _is_settled(finding: Finding, source: Source, sources: Collection[Source]) -> bool:
    if finding.code != "removals_without_failures":
        return False
    # One month's export may have no failure, where those like it show how failures are written.
    alike = (one for one in sources if (one.table, one.columns) == (source.table, source.columns))
    return any(share.has_failed for one in alike for share in one.parts.values())


def open_in_a_project(findings: Iterable[Finding], covariates: Collection[str]) -> list[Finding]:
    """A project's fit finds out for itself whether failures follow the time since overhaul."""
    return [one for one in unexplained(findings, covariates) if one.code != "age_since_new"]


def unexplained(findings: Iterable[Finding], covariates: Collection[str]) -> list[Finding]:
    """Return the findings without the doubts on columns that the user names as covariates or groups."""
    named = set(map(plain, covariates))
    return [
        one
        for one in findings
        if not (one.code == "column_in_doubt" and plain(one.figures["header"]) in named)
    ]


def _parts_of(sources: list[Source]) -> list[str]:
    return sorted(
        {part for source in sources if source.table not in ("limits", "costs") for part in source.parts}
        - {""}
    ) or [""]


def together(refusals: Iterable[FleetlifeError]) -> list[FleetlifeError]:
    """Return one error for all that differ only in their place, as do monthly files with the same fault."""
    alike = defaultdict(list)
    for refusal in refusals:
        cause = {name: figure for name, figure in refusal.figures.items() if name not in _PLACE}
        alike[refusal.code, json.dumps(cause)].append(refusal)
    return [_with_count(first, len(others)) if others else first for first, *others in alike.values()]


def _with_count(first: FleetlifeError, others: int) -> FleetlifeError:
    return FleetlifeError(
        sentences(first.message, on_files.same_for_others(files=others)), setting=first.setting
    )
