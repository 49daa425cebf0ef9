"""Reads a sheet as an operating log."""

import numpy as np
import pandas as pd
import pyarrow as pa

from fleetlife._base.arrays import Bools, Dates, Floats
from fleetlife._base.calendar import DAY
from fleetlife._base.messages import on_cells, on_columns, on_input, on_reading, on_records
from fleetlife._fleet.tables import (
    ADJUSTED,
    ANY_PARAMETER,
    EVENTS,
    FAILED,
    NO_FAULT,
    ON_SHELF,
    REMOVED,
    RENEWED,
    RUNNING,
    STORED,
)
from fleetlife._ingest.cells.columns import (
    EXTRA,
    Cells,
    Parsed,
    as_text,
    named_part,
    recoded,
    renamed,
    same_text,
)
from fleetlife._ingest.cells.conventions import conventions_of
from fleetlife._ingest.cells.dates import dated_headers
from fleetlife._ingest.cells.events import (
    cohorts,
    found_no_fault,
    note_adjustments_as_renewals,
    read_statuses,
    word,
    words_in,
)
from fleetlife._ingest.cells.vocabulary import END, GAP_HEADERS, INTERVAL, LEFT, NO_VALUE, STATUSES
from fleetlife._ingest.layout.roles import (
    VAGUE,
    Roles,
    is_explained,
    kept_headers,
    match,
    spare_headers,
    split_header,
)
from fleetlife._ingest.layout.values import Values
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._ingest.tables.counters import counter_cells
from fleetlife._ingest.tables.life_tables import as_lives
from fleetlife._ingest.tables.operating_roles import operating_roles
from fleetlife._settings.inputs import START_ROLES, TABLE_ROLES, OperatingInput

_EVENT_OF = {LEFT: FAILED, INTERVAL: FAILED, END: RUNNING, ON_SHELF: RUNNING}


def parse_operating(sheet: Sheet, settings: OperatingInput) -> Parsed:
    roles = operating_roles(sheet, settings)
    if settings.inspected_units and "event" in roles:
        roles.setdefault("count", roles.pop("event"))
    cells = Cells(sheet, sheet.whole(), conventions_of(sheet, roles, settings))
    removal = cells.date(roles.get("removal_date"))
    dates = cells.date(roles.get("date"), roles.get("time"))
    start = roles.get("last_good_age") or roles.get("lower")
    ages, starts = (
        cells.measured(one, clock=True, open_ends=bool(start)) for one in (roles.get("age"), start)
    )
    other_unit = (starts.units != "") & (starts.units.astype(object) != ages.units.astype(object))
    cells.fault((starts.marks != "") | (other_unit & ~np.isnan(ages.values)), on_cells.unlike_the_age, start)
    rows = pd.DataFrame({
        "row": cells.piece.rows,
        "age": ages.values,
        "age_unit": cells.age_units(ages, roles),
        "count": cells.number(roles.get("count")) if "count" in roles else 1.0,
        "entry_age": cells.number(roles.get("entry_age"), clock=True),
        "last_good_age": starts.values,
        "date": np.where(np.isnat(removal), dates, removal),
        "installed": cells.date(roles.get("installed")),
        "part": cells.name(roles.get("part"), "part", named_part(sheet, settings)),
        "unit": cells.serial(roles.get("unit")),
        "host": cells.text(roles.get("host")),
        "mode": _modes(cells, roles),
        "cohort": cohorts(cells, roles),
        "calendar": "age" not in roles,
    })  # fmt: skip
    if not roles.keys().isdisjoint(TABLE_ROLES):
        rows = rows.assign(
            entry_age=rows["entry_age"].fillna(0.0),
            **cells.problems(),
            **cells.extras(kept_headers(sheet, roles)),
        )
        lives = as_lives(cells, roles, rows, settings.inspected_units)
        # In a Nevada chart, the headers of the months give the ages.
        months = {"age": next(iter(dated_headers(sheet.headers)))} if "shipped" in roles else {}
        return Parsed(sheet, roles | months, iter([lives]))
    ended = ~np.isnat(removal) if "removal_date" in roles else rows["date"].notna().to_numpy()
    status = _with_marks(cells, roles, _statuses(cells, roles, settings, rows, ended, ages.marks), ages.marks)
    if (adjusted := status == ADJUSTED).any():
        rows["adjusted"] = _adjusted_parameters(cells, roles, settings, adjusted)
        status = renamed(status, {ADJUSTED: RUNNING})
    if (stored := status == ON_SHELF).any():
        rows[EXTRA + STORED] = np.asarray(stored, dtype=float)
    note_adjustments_as_renewals(sheet, settings.events)
    rows["event"] = _events(cells, roles, status)
    rows["date"] = rows["date"].mask(_earlier_removals(sheet, roles, rows, removal), dates)
    if not settings.events and (rows["event"] == REMOVED).any():
        question_removals(sheet, roles)
    if not settings.events:
        rows = _with_no_fault_as_removed(cells, roles, rows)
        rows["event"] = rows["event"] if settings.ages else _positions_renewed(sheet, roles, rows)
    rows["age"], rows["last_good_age"] = _bounds(cells, roles, rows, status)
    if settings.inspection_interval:
        checked = (rows["age"] - settings.inspection_interval).clip(lower=0).where(rows["event"] == FAILED)
        rows["last_good_age"] = rows["last_good_age"].fillna(checked)
    rows["entry_age"] = _first_entries(rows)
    rows["mode"] = rows["mode"].where(rows["event"] != RUNNING, "")
    if settings.ages == "between_failures" or (not settings.ages and _header_says_gaps(sheet, roles)):
        rows["age"] = _total_ages(cells, roles, rows)
    elif not settings.ages and not settings.events:
        _question_repeats(sheet, roles, rows)
    further = tuple(role for role in roles if role in START_ROLES or role not in settings.roles)
    own = cells.extras(kept_headers(sheet, roles, also=further))
    rows = rows.assign(**cells.problems(), **own | counter_cells(cells, roles, rows["age"].to_numpy()))
    if settings.inspected_units:
        rows = _with_survivors(sheet, roles, rows, settings.inspected_units)
    return Parsed(sheet, roles, iter([rows]))


def _earlier_removals(sheet: Sheet, roles: Roles, rows: pd.DataFrame, removal: Dates) -> Bools:
    """Return the running rows whose removal date is of an earlier removal, since which the unit has run on.

    Where all running rows have the same date, that is the end of observation instead.
    """
    running = (rows["event"] == RUNNING).to_numpy() & ("age" in roles)
    earlier = running & ~np.isnat(removal)
    if not earlier.any() or (running.sum() > 1 and (removal[running] == removal[earlier][0]).all()):
        return np.zeros(len(rows), dtype=bool)
    sheet.note(on_input.earlier_removals(header=roles["removal_date"], rows=earlier.sum()))
    return earlier


def _adjusted_parameters(
    cells: Cells, roles: Roles, settings: OperatingInput, adjusted: Bools
) -> pd.Categorical:
    """Return the parameter that each row adjusted, or "" in the rows of other events."""
    named = [header for header in cells.sheet.headers if match(header, "parameter") > VAGUE]
    if named and "parameter" not in settings.columns:
        roles["parameter"] = named[0]
    names = renamed(cells.text(roles.get("parameter")), {"": ANY_PARAMETER})
    return pd.Categorical(np.where(adjusted, names, ""))


def _with_no_fault_as_removed(cells: Cells, roles: Roles, rows: pd.DataFrame) -> pd.DataFrame:
    """A removal with no fault found is no failure. Its mode marks it, since it was still unscheduled."""
    others = {role: header for role, header in roles.items() if role != "event"}
    no_fault = found_no_fault(cells, others) & rows["event"].isin([FAILED, REMOVED]).to_numpy()
    if not no_fault.any():
        return rows
    unconfirmed = no_fault & (rows["event"] == FAILED)
    if unconfirmed.any():
        cells.sheet.note(on_records.no_fault_found(failures=unconfirmed.sum()))
    mode = rows["mode"].cat.set_categories(rows["mode"].cat.categories.union([NO_FAULT]))
    return rows.assign(event=rows["event"].mask(no_fault, REMOVED), mode=mode.mask(no_fault, NO_FAULT))


def _positions_renewed(sheet: Sheet, roles: Roles, rows: pd.DataFrame) -> pd.Series:
    """What is removed without failure and at once installed in the same place is a position, not a unit."""
    if "age" in roles or "unit" not in roles:
        return rows["event"]
    stays = rows.sort_values(["part", "unit", "installed"], kind="stable")
    following = stays.shift(-1)
    same_unit = (following[["part", "unit"]] == stays[["part", "unit"]]).all(axis=1)
    goes_on = (stays["event"] == REMOVED) & same_unit & (following["installed"] > stays["installed"])
    at_once = goes_on & (following["host"] == stays["host"]) & (following["installed"] - stays["date"] <= DAY)
    if 2 * at_once.sum() <= goes_on.sum():
        return rows["event"]
    sheet.note(on_input.tags_as_positions(header=roles["unit"], removals=at_once.sum()))
    return rows["event"].mask(goes_on, RENEWED)


def _modes(cells: Cells, roles: Roles) -> pd.Categorical:
    modes = cells.text(roles.get("mode"), NO_VALUE)
    modes = recoded(
        modes, pa.array(["" if is_no_mode(word(m)) else m for m in modes.categories], pa.string())
    )
    return modes if "" in modes.categories else modes.add_categories("")


def _statuses(
    cells: Cells,
    roles: Roles,
    settings: OperatingInput,
    rows: pd.DataFrame,
    ended: Bools,
    marks: pd.Categorical,
) -> pd.Categorical:
    """The status column, or what stands in for it."""
    sheet = cells.sheet
    by_dates = "removal_date" in roles or "age" not in roles
    if "event" in roles:
        status = read_statuses(cells, roles["event"], settings).set_categories(
            [*EVENTS, ADJUSTED, *_EVENT_OF, ""]
        )
        status[(status == "") & ~ended & by_dates] = RUNNING
        return status
    if "" in settings.events or settings.inspected_units:
        return same_text(settings.events.get("", FAILED), cells.size)
    if mode_carries_status(sheet, roles) and not by_dates:
        sheet.note(on_input.modes_as_failures(header=roles["mode"]))
        failed = (rows["mode"] != "").to_numpy()
    elif by_dates:
        sheet.note(on_input.removal_dates_as_failures())
        failed = ended
    elif "lower" in roles or "last_good_age" in roles:
        sheet.note(on_input.upper_ages_as_failures(header=roles["age"]))
        failed = np.isfinite(rows["age"].to_numpy())
    else:
        in_doubt = any(
            one.code == "column_in_doubt" and one.figures["role"] == "event" for one in sheet.findings
        )
        if not (in_doubt or (marks == ">").any()):
            sheet.note(on_input.all_rows_failed())
        failed = np.ones(cells.size, dtype=bool)
    return pd.Categorical.from_codes(failed.astype(np.int8), [RUNNING, FAILED])


def _with_marks(cells: Cells, roles: Roles, status: pd.Categorical, marks: pd.Categorical) -> pd.Categorical:
    if not (marks != "").any():
        return status
    cells.sheet.note(on_reading.marked_ages(header=roles["age"]))
    status = status.set_categories([*EVENTS, *_EVENT_OF, ""])
    if "event" in roles:
        at_odds = np.where(status.isin([FAILED, LEFT]), marks == ">", (marks == "<") & (status != ""))
        cells.fault(at_odds, on_cells.contradicts_status, roles["age"])
    status[(marks == ">") & status.isin([FAILED, ""])] = RUNNING
    status[marks == "<"] = LEFT
    return status


def _first_entries(rows: pd.DataFrame) -> Floats:
    """A span that begins where another of the same unit ended is no new entry."""
    entry = rows["entry_age"].fillna(0.0).to_numpy()
    later = (entry > 0) & (entry < rows["age"]) & (rows["unit"] != "")
    if not later.any():
        return entry
    starts, ends = (pd.MultiIndex.from_frame(rows[["part", "unit", name]]) for name in ("entry_age", "age"))
    has_earlier = starts.isin(ends[rows["entry_age"] < rows["age"]])
    earliest = pd.Series(entry).groupby([rows["part"], rows["unit"]], observed=True).transform("min")
    return np.where(later & has_earlier, earliest, entry)


def _events(cells: Cells, roles: Roles, status: pd.Categorical) -> pd.Categorical:
    cells.fault((status == "") & ~cells.has_fault(), on_cells.no_status, roles.get("event"))
    names = pa.array([_EVENT_OF.get(name, name) for name in status.categories], pa.string())
    return recoded(status, names).set_categories([*EVENTS, ""])


def _bounds(cells: Cells, roles: Roles, rows: pd.DataFrame, status: pd.Categorical) -> tuple[Floats, Floats]:
    """The age and the last good age, from whichever of the two ends a row gives."""
    upper, lower = rows["age"].to_numpy(), rows["last_good_age"].to_numpy()
    failed = (rows["event"] == FAILED).to_numpy()
    left = status == LEFT
    age = np.where(~np.isfinite(upper) & ~np.isnan(lower) & (~failed | left), lower, upper)
    if "lower" in roles:
        left |= np.isnan(lower) | np.isneginf(lower)
    cells.fault((status == INTERVAL) & np.isnan(lower) & ~left, on_cells.no_lower_end, roles.get("event"))
    last_good = np.where(left, 0.0, np.where(lower == age, np.nan, lower))
    return age, np.where(failed, last_good, np.nan)


def _header_says_gaps(sheet: Sheet, roles: Roles) -> bool:
    between = "unit" in roles and split_header(roles.get("age", ""))[0] in GAP_HEADERS
    if between:
        sheet.note(on_input.ages_between_failures(header=roles["age"]))
    return between


def _total_ages(cells: Cells, roles: Roles, rows: pd.DataFrame) -> pd.Series:
    if "unit" not in roles or "last_good_age" in roles or "lower" in roles:
        raise on_columns.gaps_without_unit(file=cells.sheet.label)
    ordered = rows.sort_values("date", kind="stable")
    keys = [ordered["part"], ordered["unit"]]
    broken = ~(ordered["age"] >= 0).groupby(keys, observed=True).cummin().astype(bool).sort_index()
    cells.fault(broken.to_numpy(), on_cells.broken_history)
    return ordered["age"].groupby(keys, observed=True).cumsum()


def _question_repeats(sheet: Sheet, roles: Roles, rows: pd.DataFrame) -> None:
    """Several bare failure times for one thing may be its total ages, or the times between them."""
    if not {"event", "date", "installed"}.isdisjoint(roles) or not (rows["event"] == FAILED).all():
        return
    if "unit" in roles:
        named = rows[rows["unit"] != ""].drop_duplicates(["part", "unit", "age"])
        if len(again := named[named.duplicated(["part", "unit"])]):
            raise on_columns.totals_or_gaps(
                file=sheet.label, row=again["row"].iloc[0], column=roles["unit"], unit=again["unit"].iloc[0]
            )
    elif "host" in roles and rows.duplicated(["part", "host"]).any():
        sheet.note(on_input.rows_as_separate_units(header=roles["host"]))


def _with_survivors(sheet: Sheet, roles: Roles, rows: pd.DataFrame, units: int) -> pd.DataFrame:
    """Failures found at an inspection happened since the one before; the units never found failed run on."""
    survivors = units - rows["count"].sum()
    values = Values(sheet)
    for header in spare_headers(sheet, roles):
        if values.are_counts(header) and not is_explained(header) and values.distinct(header) > 1:
            raise on_columns.units_withdrawn(file=sheet.label, header=header)
    if "count" not in roles or rows["part"].nunique() != 1 or not survivors >= 0:
        raise on_columns.inspected_units_misfit(file=sheet.label)
    rows = rows.sort_values("age", kind="stable", na_position="first", ignore_index=True)
    inspections = np.unique(np.append(rows["age"].dropna(), 0.0))
    before = inspections[np.maximum(np.searchsorted(inspections, rows["age"]) - 1, 0)]
    last = rows.tail(1).assign(count=survivors, last_good_age=np.nan)
    last.loc[:, "event"] = RUNNING
    return pd.concat([rows.assign(last_good_age=before), last], ignore_index=True)


def mode_carries_status(sheet: Sheet, roles: Roles) -> bool:
    if "mode" not in roles:
        return False
    words = words_in(sheet, roles["mode"])
    has_blanks = sheet.first.cells[roles["mode"]].null_count > 0
    return bool(words) and (has_blanks or any(map(is_no_mode, words)))


def is_no_mode(word: str) -> bool:
    """Modes are often lettered, so C and S alone do not count."""
    return len(word) > 1 and STATUSES.get(word) == RUNNING and word not in ("right", "start")


def question_removals(sheet: Sheet, roles: Roles) -> None:
    """Many systems call every unit that came off "removed", and tell in another column which had failed."""
    header = roles["event"]
    if FAILED in map(STATUSES.get, words_in(sheet, header)):
        return
    removed = as_text(sheet.first.cells[header]).map(lambda cell: STATUSES.get(word(cell)), None) == REMOVED
    for other in [*spare_headers(sheet, roles), *filter(None, [roles.get("mode")])]:
        reasons = as_text(sheet.first.cells[other].filter(np.asarray(removed))).categories
        if failures := [cell for cell in reasons if len(cell) > 1 and STATUSES.get(word(cell)) == FAILED]:
            raise on_columns.failures_among_removals(
                file=sheet.label, header=header, other=other, cell=failures[0]
            )
    sheet.note(on_input.removals_without_failures(header=header))
