"""What changed since the previous report."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fleetlife._base.language import _
from fleetlife._base.messages import Message, on_money
from fleetlife._base.messages.templates import phrase
from fleetlife._base.table import frame_of
from fleetlife._fleet.audit import ChangeRows
from fleetlife._report.formats import words
from fleetlife._report.issued import provenance_of
from fleetlife._report.signed import decisions_in_force
from fleetlife._report.table_files import read_csv
from fleetlife._report.tables import part_rows
from fleetlife._report.work_changes import work_changes
from fleetlife._results.fleet_result import FleetResult
from fleetlife._results.outputs.of_parts import PartRow
from fleetlife._results.outputs.of_units import WorkChanges
from fleetlife._results.outputs.words import OVERDUE, WORK_CHANGES
from fleetlife._settings.project import PartSettings

# Dates jitter with every new reading. A move matters when it takes this share of the notice, and a week.
_NOTABLE_SHARE, _NOTABLE_DAYS = 0.1, 7
_RUNNING = "more running"  # with its readings; the cause of what nothing else explains
_TABLES_OF_SETTINGS = ("limits", "life_limits", "costs")
_UNIT_COLUMNS = ("part", "unit", "next_maintenance", "due", "usage_per_day")
_LARGE_MOVE, _OTHER_USAGE = 0.25, 0.1  # as shares: of a supported extension, and of a unit's usage


@dataclass(frozen=True)
class Changes:
    previous: str  # its folder in the archive
    previous_as_of: str
    new_failures: pd.DataFrame  # part, before, now
    verdicts: pd.DataFrame  # part, before, now, cause
    supported: pd.DataFrame  # the same, of each large move in a supported extension
    earlier: pd.DataFrame  # part, unit, before, now, days, cause; every date that moved earlier
    notably_earlier: pd.DataFrame
    newly_overdue: pd.DataFrame  # part, unit
    new_parts: list[str]
    dropped_parts: list[str]
    settings_changed: bool
    work: WorkChanges

    @property
    def of_work(self) -> Message:
        return on_money.work_changed(**{word: np.sum(self.work.change == word) for word in WORK_CHANGES})

    def sentences(self) -> list[str]:
        """The changes in brief, for the first screen."""
        gained = (self.new_failures["now"] - self.new_failures["before"]).set_axis(self.new_failures["part"])
        flips = [
            phrase(
                "{part} from {before} to {now} ({cause})",
                part=part,
                before=words(before or "none"),
                now=words(now or "none"),
                cause=words(cause),
            )
            for part, before, now, cause in self.verdicts.itertuples(index=False)
        ]
        moves = [f"{one.part} ({words(one.cause)})" for one in self.supported.itertuples()]
        more, fewer = gained[gained > 0], gained[gained < 0]
        lists = [
            (_("{total:# new failure|# new failures}: {rows:some}."), list(more.index)),
            (_("Fewer failures on record than before: {rows:some}."), list(fewer.index)),
            (_("{rows:# verdict|# verdicts} changed: {rows:some}."), flips),
            (_("The supported extension moved by over a quarter: {rows:some}."), moves),
            (_("{rows:# unit|# units} became overdue."), self.newly_overdue),
            (_("{rows:# maintenance date|# maintenance dates} moved earlier."), self.notably_earlier),
            (_("New parts: {rows:some}."), self.new_parts),
            (_("No longer in the data: {rows:some}."), self.dropped_parts),
        ]
        cases = [
            *((phrase(template, rows=rows, total=more.sum()), len(rows)) for template, rows in lists),
            (str(self.of_work), len(self.work)),
            (phrase("The settings changed."), self.settings_changed),
        ]
        return [text for text, holds in cases if holds]

    def table(self) -> ChangeRows:
        """Every change, for changes.csv."""
        kinds = {
            "failures": self.new_failures,
            "verdict": self.verdicts,
            "supported_extension": self.supported,
            "newly_overdue": self.newly_overdue,
            "next_maintenance": self.earlier,
            "new_part": pd.DataFrame({"part": self.new_parts}),
            "dropped_part": pd.DataFrame({"part": self.dropped_parts}),
        }
        rows = [table.astype(str).assign(change=kind) for kind, table in kinds.items()]
        return ChangeRows.of(pd.concat(rows).fillna(""))


def changes_since(previous: Path, fleet: FleetResult) -> Changes:
    provenance = provenance_of(previous)
    old_parts = read_csv(previous / "parts.csv").set_index("part")
    parts = frame_of(PartRow, list(part_rows(fleet).values())).set_index("part")
    failures = _paired(old_parts, parts, "failures", blank=0).astype({"before": int, "now": int})
    verdicts = _paired(old_parts, parts, "verdict", blank="")
    units = fleet.units.frame()[list(_UNIT_COLUMNS)].merge(
        read_csv(previous / "units.csv", _UNIT_COLUMNS), on=["part", "unit"], suffixes=("", "_before")
    )
    causes = _causes(provenance, fleet, failures)
    units["cause"] = _with_usage(
        units["part"].map(causes), units["usage_per_day"] / units["usage_per_day_before"]
    )
    supported = _paired(old_parts, parts, "supported_extension", blank=0.0).astype(
        {"before": float, "now": float}
    )
    ends = supported[["before", "now"]]
    supported = supported[
        (ends.max(axis=1) > (1 + _LARGE_MOVE) * ends.min(axis=1)) & np.isfinite(ends).all(axis=1)
    ]
    verdicts, supported = (
        one.assign(cause=one["part"].map(causes).replace("", _RUNNING)) for one in (verdicts, supported)
    )
    moved = units.rename(columns={"next_maintenance": "now", "next_maintenance_before": "before"})
    moved = moved.loc[moved["now"] < moved["before"], ["part", "unit", "before", "now", "cause"]].sort_values(
        "now", kind="stable"
    )
    moved["days"] = (moved["before"] - moved["now"]).dt.days
    notice = (moved["before"] - pd.Timestamp(fleet.as_of)).dt.days
    return Changes(
        previous=previous.name,
        previous_as_of=provenance["as_of"],
        new_failures=failures[failures["now"] != failures["before"]],
        verdicts=verdicts[verdicts["now"] != verdicts["before"]],
        supported=supported.round({"before": 4, "now": 4}),
        earlier=moved,
        notably_earlier=moved[moved["days"] >= (_NOTABLE_SHARE * notice).clip(lower=_NOTABLE_DAYS)],
        newly_overdue=units.loc[
            (units["due"] == OVERDUE) & (units["due_before"] != OVERDUE), ["part", "unit", "cause"]
        ],
        new_parts=list(parts.index.difference(old_parts.index)),
        dropped_parts=list(old_parts.index.difference(parts.index)),
        settings_changed=_without_date(provenance["settings"]) != _without_date(fleet.given_settings),
        work=work_changes(previous, fleet),
    )


def _causes(provenance: dict[str, Any], fleet: FleetResult, failures: pd.DataFrame) -> pd.Series:
    """By part, what is new to it since that report, besides more running."""
    before, now = provenance["settings"], fleet.given_settings
    decided = {*map(tuple, provenance.get("decisions", ()))} ^ {*decisions_in_force(fleet)}
    gained = (failures["now"] - failures["before"]).set_axis(failures["part"])
    old_tables, tables = (
        {one["sha256"] for one in files if one["table"] in _TABLES_OF_SETTINGS}
        for files in (provenance["inputs"], map(vars, fleet.manifest.files))
    )

    def causes(part: str) -> str:
        found = {
            "a decision": any(subject == part for subject, _number in decided),
            "a setting": old_tables != tables or _settings_of(part, before) != _settings_of(part, now),
            "new failures": gained.get(part, 0) > 0,
            "fewer failures on record": gained.get(part, 0) < 0,
        }
        return " and ".join(cause for cause, holds in found.items() if holds)

    return pd.Series({part: causes(part) for part in fleet.parts}, dtype=object)


def _settings_of(part: str, settings: dict[str, Any]) -> dict[str, Any]:
    of_fleet = {key: value for key, value in settings.items() if key in PartSettings.model_fields}
    return of_fleet | {"own": settings.get("parts", {}).get(part, {})}


def _with_usage(causes: pd.Series, ratio: pd.Series) -> pd.Series:
    """Only a rise in usage brings a date forward."""
    busier = (causes + " and usage").str.removeprefix(" and ")
    return causes.mask(ratio > 1 + _OTHER_USAGE, busier).replace("", _RUNNING)


def _paired(before: pd.DataFrame, now: pd.DataFrame, column: str, blank: object) -> pd.DataFrame:
    both = pd.concat({"before": before[column], "now": now[column]}, axis=1, join="inner").astype(object)
    return both.where(both.notna(), blank).reset_index()


def _without_date(settings: dict[str, object]) -> dict[str, object]:
    return {key: value for key, value in settings.items() if key != "as_of"}
