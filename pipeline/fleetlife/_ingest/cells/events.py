"""Reads status words and codes as events, and asks about those that could mean either thing."""

import re
from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa

from fleetlife._base.arrays import Bools
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import on_cells, on_columns, on_input, on_logs, on_sheets
from fleetlife._fleet.tables import ADJUSTED, FAILED, RENEWED, RUNNING
from fleetlife._ingest.cells.columns import Cells, as_text, recoded
from fleetlife._ingest.cells.vocabulary import (
    COHORTS,
    END,
    IN_SERVICE,
    NEGATIONS,
    NO,
    NO_FAULT_FOUND,
    NO_VALUE,
    OUTCOME_FLAGS,
    STATUSES,
    SURVIVAL_FLAGS,
    UNCALCULATED,
    YES,
    plain,
)
from fleetlife._ingest.layout.roles import match, split_header, words_of
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._settings.inputs import OperatingInput

_MOST_STATUSES = 10  # a judgement: a column with more distinct words is no status
_MOST_FINDINGS = 500  # a column with more distinct texts is not searched for "no fault found", to save time
_MOST_STATUS_CODES = 4  # a judgement: more distinct numbers than this are counts
_OPPOSITE = {FAILED: RUNNING, RUNNING: FAILED}
_LEGEND = re.compile(r"\b(\w+)\s*[-=:–—]\s*([^\W\d][^,;/()=\d]*)")


def word(cell: str) -> str:
    """A status as it is looked up: 1.0 is 1, but -1 and 0.1 are not."""
    if number := re.fullmatch(r"([-+]?[0-9]+)(?:[.,]0*|([.,][0-9]+))?", cell):
        return number[1] + (number[2] or "")
    return plain(cell) or cell


def words_meant(cells: Iterable[str | None]) -> set[str]:
    """Return the words that a setting's values match. True and false match any word for them."""
    words = {word(cell or "") for cell in cells}
    return words | (YES if "true" in words else set()) | (NO if "false" in words else set())


def words_in(sheet: Sheet, header: str) -> set[str]:
    return {word(cell) for cell in as_text(sheet.first.cells[header], NO_VALUE).categories} - {""}


def holds_statuses(sheet: Sheet, header: str) -> bool:
    """Whether a column's own words show it to be the status, whatever its header."""
    if len(sheet.first.cells[header].unique()) > _MOST_STATUSES:
        return False
    found = words_in(sheet, header)
    if plain(header) in OUTCOME_FLAGS and found and found <= YES | NO:
        return True
    # F alone may be any code, but beside S or C it is a failure; and a column that says "failed" says enough.
    meanings = {STATUSES.get(one) for one in found}
    if FAILED in meanings and len(meanings) > 1 and None not in meanings:
        return True
    # So does one that says "running" throughout, in a month with no failure.
    if meanings == {RUNNING} and found & IN_SERVICE:
        return True
    return any(STATUSES.get(one) == FAILED and len(one) > 1 for one in found)


def read_statuses(cells: Cells, header: str, settings: OperatingInput) -> pd.Categorical:
    """Each row's event, or one of the statuses that say more; "" where the cell is blank."""
    column = cells.text(header, blanks=())
    given = {word(code): event for code, event in settings.events.items()}
    found = set(map(word, column.categories))
    blank = dict.fromkeys(map(word, ("", *NO_VALUE)), given.get("", ""))
    flags = _flag_meanings(cells.sheet, header, found - given.keys())
    if found == {"f"} and not given and (yes := _answer_asked_for(header)):
        # PostgreSQL writes false as f. The capital is also the custom for a failure.
        flags = {"f": _OPPOSITE[yes]}
        if yes == FAILED and "F" in column.categories:
            cells.sheet.note(on_input.false_or_failed(header=header))
    known = {**STATUSES, **flags, **blank, **given}
    # A bad row is rejected anyway, and whatever slipped into its status cell is no status.
    sound = np.bincount(column.codes[~cells.has_fault()], minlength=len(column.categories)) > 0
    meanings = {cell: known.get(word(cell)) for cell in column.categories}
    unknown = sorted(cell for cell in column.categories[sound] if meanings[cell] is None)
    if END in meanings.values() and len({word(cell) for cell in unknown}) == 1:
        # A log that marks the end of observation has one other kind of row: the event that recurs.
        meanings |= dict.fromkeys(unknown, FAILED)
    elif UNCALCULATED in unknown:
        cells.fault(column == UNCALCULATED, on_cells.never_calculated, header)
    elif unknown:
        row = cells.piece.rows[np.argmax(column.isin(unknown))]
        raise _unknown_statuses(cells.sheet, row, header, unknown, list(meanings))
    guessed = {
        word(cell): (cell, meaning)
        for cell, meaning in sorted(meanings.items())
        if meaning and word(cell) not in {*given, meaning}
    }
    note_statuses(cells.sheet, header, dict(guessed.values()))
    codes, statuses = pd.factorize(np.array([meanings.get(cell) or "" for cell in column.categories], object))
    return pd.Categorical.from_codes(codes[column.codes], statuses)


def note_statuses(sheet: Sheet, header: str, events: Mapping[str, str]) -> None:
    if events:
        guesses = [on_sheets.read_as(text=cell, meaning=event) for cell, event in events.items()]
        sheet.note(on_input.statuses_guessed(header=header, events=events, guesses=guesses))


def _flag_meanings(sheet: Sheet, header: str, found: set[str]) -> dict[str, str]:
    """What yes and no mean under this header. Beside T, F is false rather than failed."""
    noes = NO | {"f"} if "t" in found else NO
    if not found & (YES | noes):
        return {}
    yes = _by_legend(sheet, header) or _by_name(header)
    if yes is None:
        yes = FAILED
        sheet.note(on_input.flag_meaning_unknown(header=header))
    return dict.fromkeys(YES, yes) | dict.fromkeys(noes, _OPPOSITE[yes])


def _by_legend(sheet: Sheet, header: str) -> str | None:
    """The meaning of yes, where the header spells it out: "Status (0=failed, 1=OK)"."""
    meanings = {
        meaning if word(code) in YES else _OPPOSITE.get(meaning)
        for code, text in _LEGEND.findall(header)
        if word(code) in YES | NO and (meaning := STATUSES.get(plain(text)) or _by_name(text))
    }
    if len(meanings) > 1 or not meanings <= _OPPOSITE.keys():
        raise on_columns.unknown_legend(file=sheet.label, column=header)
    return next(iter(meanings), None)


def _by_name(header: str) -> str | None:
    if meaning := _answer_asked_for(header):
        return meaning
    # Under a neutral header such as "status", 1 is a failure by custom.
    neutral = match(header, "event") or split_header(header)[0] in OUTCOME_FLAGS
    return FAILED if neutral and not _names_failure(header) else None


def _answer_asked_for(header: str) -> str | None:
    """The meaning of yes, where the header is a question such as "failed" or "censored"."""
    if split_header(header)[0] in SURVIVAL_FLAGS:
        return RUNNING
    words = words_of(header)
    fails = _names_failure(header)
    survives = not SURVIVAL_FLAGS.isdisjoint([*words, *map("".join, pairwise(words))])
    if survives == fails:
        return None
    return FAILED if fails == NEGATIONS.isdisjoint(words) else RUNNING


def _names_failure(header: str) -> bool:
    return any(len(one) > 1 and STATUSES.get(one) == FAILED for one in words_of(header))


def _unknown_statuses(
    sheet: Sheet, row: int, header: str, unknown: list[str], cells: list[str]
) -> FleetlifeError:
    codes = sorted(cell for cell in cells if word(cell).isdigit())
    if len(codes) > _MOST_STATUS_CODES:
        return on_columns.counts_as_status(file=sheet.label, row=row, column=header, cells=codes)
    # Where 2 is a code, 1 need not be a failure.
    asked = codes if set(codes) & set(unknown) else unknown
    return on_columns.unknown_status(
        file=sheet.label, row=row, column=header, cells=asked, example=events_to_fill_in(asked)
    )


def events_to_fill_in(cells: list[str]) -> str:
    """Return the start of an `events` setting for these cells, as in "U: ..., T: ..."."""
    return ", ".join(f"{cell:.40}: ..." for cell in cells[:4])


def cohorts(cells: Cells, roles: Mapping[str, str]) -> pd.Categorical:
    written = cells.text(roles.get("cohort"))
    names = [COHORTS.get(word(name), "") for name in written.categories]
    known = recoded(written, pa.array(names, pa.string()))
    cells.fault((written != "") & (known == ""), on_cells.not_a_cohort, roles.get("cohort"))
    return known


def note_adjustments_as_renewals(sheet: Sheet, events: Mapping[str, str]) -> None:
    for code, event in events.items():
        if event == RENEWED and STATUSES.get(word(code)) == ADJUSTED:
            sheet.note(on_logs.adjustments_as_renewals(word=code))


def found_no_fault(cells: Cells, roles: Mapping[str, str]) -> Bools:
    """The rows in which the mode, or a column with no role, says that no fault was found."""
    found = np.zeros(cells.size, dtype=bool)
    for header in {*cells.sheet.headers} - {header for role, header in roles.items() if role != "mode"}:
        column = cells.piece.cells[header]
        if pa.types.is_string(column.type) and len(column.unique()) <= _MOST_FINDINGS:
            text = cells.text(header)
            found |= text.isin([cell for cell in text.categories if plain(cell) in NO_FAULT_FOUND])
    return found
