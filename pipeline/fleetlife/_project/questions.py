"""The doubts and refusals of a check, each with its likely answers."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import Finding, on_workbench
from fleetlife._base.messages.finding import Answer, shared
from fleetlife._project.check import Checked

_BY_SETTING = {
    "date_order": {"day_first": on_workbench.day_first, "month_first": on_workbench.month_first},
    "decimal": {"point": on_workbench.decimal_point, "comma": on_workbench.decimal_comma},
    "ages": {"total": on_workbench.total_ages, "between_failures": on_workbench.ages_between},
}
# These say that two tables do not name the same units or hosts.
_OF_JOINS = ("orders_match_nothing", "units_not_in_register", "place_not_in_records", "too_many_rejected")
_KEYS = ("unit", "host", "position")
_EXAMPLES = 3
_SUDDEN = 5  # a judgement: a fleet's ageing seldom brings so many times all its earlier failures in one year


class Question(NamedTuple):
    finding: Finding
    parts: list[str]
    table: str
    sections: list[int]  # that an answer is for; none for all of the table's


def questions(checked: Checked) -> list[Question]:
    """Return the open warnings. Those that hold back an extension come first."""
    of_sheets: dict[tuple[Finding, str, int], str] = {}
    for sheet in checked.sheets:
        for finding in sheet.findings:
            of_sheets.setdefault((finding, sheet.source.table, sheet.source.section), sheet.source.label)
    found = [
        Question(one.about(label), [], table, [section]) for (one, table, section), label in of_sheets.items()
    ]
    found += [Question(one.finding, one.parts, "operating", []) for one in shared(checked.findings)]
    return sorted(
        (one for one in found if one.finding.is_open_warning), key=lambda one: not one.finding.is_doubt
    )


def answers_to(refusal: FleetlifeError) -> list[Answer]:
    """Return the settings of its section that might cure it."""
    if refusal.code == "on_columns.several_fit":
        role, headers = refusal.figures["role"], refusal.figures["headers"]
        return [Answer(on_workbench.this_column(header=one), {"columns": {role: one}}) for one in headers]
    return [
        Answer(meaning(), {refusal.setting: value})
        for value, meaning in _BY_SETTING.get(refusal.setting, {}).items()
    ]


def proposed_start(checked: Checked) -> str | None:
    """Where no start is stated, return the first work order's date, or else that of a sudden fullness.

    Registers often hold a few old orders that were entered from memory.
    """
    if not (
        dates := [one.figures["first_order"] for one in checked.findings if "first_order" in one.figures]
    ):
        return None
    earlier, start = 0, str(min(dates))[:10]
    for year, failures in checked.failures_by_year.items():
        if 0 < _SUDDEN * earlier <= failures:
            start = f"{year}-01-01"
        earlier += failures
    return start


def keys_of_tables(checked: Checked) -> Iterator[tuple[str, str, str, list[str]]]:
    """Where tables may fail to join, yield each one's sheet, role, header and first few names."""
    codes = {
        one.code.rpartition(".")[2] for one in (*checked.findings, *(one.message for one in checked.refusals))
    }
    has_losses = (
        checked.rejected is not None and checked.rejected["table"].isin(["work_orders", "measurements"]).any()
    )
    sheets = {(one.source.table, one.source.section): one for one in checked.sheets}
    if len(sheets) > 1 and (has_losses or not codes.isdisjoint(_OF_JOINS)):
        for sheet in sheets.values():
            yield from (
                (sheet.source.label, one.role, one.header, one.typed)
                for one in sheet.columns
                if one.role in _KEYS
            )


def by_cause(rejected: pd.DataFrame | None) -> list[dict[str, Any]]:
    """Return the rejected rows in groups that differ only in the cells that they quote, the largest first."""
    if rejected is None or rejected.empty:
        return []
    reasons = {one: re.sub(r"'[^':]*'(?!:)|[0-9][0-9,.-]*", "", one) for one in rejected["reason"].unique()}
    groups = rejected.groupby(["table", rejected["reason"].map(reasons)], sort=False)
    largest_first = sorted((rows for _, rows in groups), key=len, reverse=True)
    return [{"rows": len(rows), "examples": rows[:_EXAMPLES].to_dict("records")} for rows in largest_first]
