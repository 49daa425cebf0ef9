"""Signs a part's or a system's requests on an archived report, and withdraws what was signed."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from fleetlife._base.messages import on_decisions, on_names
from fleetlife._base.wording import rounded_down
from fleetlife._project.archive import Archive
from fleetlife._project.decisions_file import add_entries, read_decisions
from fleetlife._project.folder import Project
from fleetlife._project.last_run import DECISIONS_FILE
from fleetlife._report.issued import check_intact, provenance_of
from fleetlife._report.table_files import read_csv
from fleetlife._results.outputs.words import EXTEND, SIGNED
from fleetlife._results.verdict import Extension
from fleetlife._settings.decisions import Decisions, Signed, Withdrawal


@dataclass(frozen=True)
class Signature:
    by: str
    day: date | None = None  # the report's own, if none is given
    reference: str = ""
    conditions: str = ""
    reason: str = ""  # for signing more than is supported, or for withdrawing

    def __post_init__(self) -> None:
        if not self.by.strip():
            raise on_decisions.nobody_named()


def sign(
    project: Project, part: str, signature: Signature, stage: bool = False, report: str = ""
) -> list[Signed]:
    """All the part's open requests are signed, or none. With `stage`, each only as far as it is supported."""
    path = project.root / DECISIONS_FILE
    kept, folder = read_decisions(path), _report(project, report)
    provenance = provenance_of(folder)
    as_of = date.fromisoformat(provenance["as_of"])
    if (signature.day or as_of) < as_of:
        raise on_decisions.before_the_report(as_of=str(as_of))
    entries: list[Signed] = []
    for row in _open_requests(folder, part):
        _check_unsigned(row, kept, folder.name)
        if not (extension := _to_sign(row, signature, stage)):
            continue
        entry = Signed(
            number=kept.next_number + len(entries),
            subject=part,
            counter=row.counter,
            since=row.since,
            task=row.task,
            old_limit=row.limit,
            new_limit=round(row.limit + extension, 9),
            requested_limit=round(row.limit + row.extension, 9),
            signed_on=signature.day or as_of,
            signed_by=signature.by.strip(),
            reference=signature.reference,
            conditions="; ".join(filter(None, (row.condition, signature.conditions))),
            reason=signature.reason if extension > row.supported_extension else "",
            report=folder.name,
            fingerprint=provenance["fingerprint"],
            supported=row.supported_extension,
            failures=row.failures,
            entered_on=date.today(),
        )
        entries.append(entry)
    if not entries:
        raise on_decisions.no_stage(name=part)
    add_entries(path, entries)
    return entries


def withdraw(
    project: Project, part: str, signature: Signature, number: int | None = None
) -> list[Withdrawal]:
    """By default, all that was signed last. Later stages of the same limit rest on it, and so go with it."""
    path = project.root / DECISIONS_FILE
    kept = read_decisions(path)
    in_force = kept.in_force(part)
    named = [
        one for one in in_force if (one.number == number if number else one.report == in_force[-1].report)
    ]
    if not named:
        raise on_decisions.nothing_to_withdraw(name=part)
    ended = [
        one for one in in_force if any(_limit(one) == _limit(at) and one.number >= at.number for at in named)
    ]
    newest = Archive(project.reports).newest(date.max)
    latest = date.fromisoformat(provenance_of(newest)["as_of"]) if newest else date.today()
    entries = [
        Withdrawal(
            number=kept.next_number + place,
            withdraws=one.number,
            withdrawn_on=max(signature.day or latest, one.signed_on),
            withdrawn_by=signature.by.strip(),
            reason=signature.reason,
            entered_on=date.today(),
        )
        for place, one in enumerate(ended)
    ]
    add_entries(path, entries)
    return entries


def _report(project: Project, name: str) -> Path:
    """By default that of the latest date. A look back at an earlier one may have been issued since."""
    archive = Archive(project.reports)
    issued = {folder.name: folder for folder in archive.issued()}
    if not (newest := archive.newest(date.max)):
        raise on_decisions.no_report()
    named = [folder for own, folder in issued.items() if name in (own, own[:4], own[:4].lstrip("0"))]
    if name and not named:
        raise on_decisions.unknown_report(name=name, suggestion=on_names.suggestion(name, issued))
    return named[0] if name else newest


def _open_requests(folder: Path, part: str) -> Iterator[Any]:
    try:
        check_intact(folder, "verdicts.csv")
        rows = read_csv(folder / "verdicts.csv")
    except (OSError, ValueError, KeyError):
        raise on_decisions.report_unusable(name=folder.name) from None
    rows = rows[rows["verdict"] != SIGNED]
    if part not in set(rows["subject"]):
        suggestion = on_names.suggestion(part, rows["subject"].unique()) if len(rows) else ""
        raise on_decisions.nothing_requested(report=folder.name, name=part, suggestion=suggestion)
    for row in rows[rows["subject"] == part].itertuples():
        blanks = {"supported_extension": 0.0, "condition": ""}
        yield row._replace(**{name: blank for name, blank in blanks.items() if pd.isna(getattr(row, name))})


def _limit(row: Any) -> tuple[str, str, str]:
    return row.counter, row.since, row.task


def _check_unsigned(row: Any, kept: Decisions, report: str) -> None:
    for one in kept.in_force(row.subject):
        is_outdated = one.report == report if one.is_of_system else one.new_limit > row.limit * (1 + 1e-9)
        if _limit(one) == _limit(row) and is_outdated:
            unit = Extension(counter=row.counter).unit
            raise on_decisions.already_signed(number=one.number, limit=one.new_limit, age_unit=unit)


def _to_sign(row: Any, signature: Signature, stage: bool) -> float:
    if row.verdict == EXTEND or (signature.reason.strip() and not stage):
        return float(row.extension)
    if stage:
        return (
            float(min(rounded_down(row.supported_extension), row.extension))
            if row.supported_extension
            else 0.0
        )
    limit = Extension(counter=row.counter, since=row.since)
    raise on_decisions.not_supported(
        supported=row.supported_extension,
        extension=row.extension,
        counter=limit.limit_in_words,
        age_unit=limit.unit,
    )
