"""Reads a sheet as a register of assets, as work orders or as meter readings."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from fleetlife._base.arrays import Dates
from fleetlife._base.calendar import DAY, MONTH
from fleetlife._base.messages import on_cells, on_columns, on_records, on_sheets
from fleetlife._fleet.tables import (
    ADJUSTED,
    FAILED,
    FAILED_REMOVAL,
    FITTED,
    LEAD,
    MANUFACTURED,
    NO_FAULT,
    WORK_EVENTS,
    count_column,
)
from fleetlife._ingest.cells.columns import EXTRA, Cells, Parsed, named_part, recoded, same_text
from fleetlife._ingest.cells.conventions import conventions_of
from fleetlife._ingest.cells.events import (
    cohorts,
    events_to_fill_in,
    found_no_fault,
    note_adjustments_as_renewals,
    note_statuses,
    word,
    words_in,
)
from fleetlife._ingest.cells.measures import factor
from fleetlife._ingest.cells.vocabulary import COHORTS, NO_NAME, NO_SERIAL, NO_VALUE, SITES, WORK, plain
from fleetlife._ingest.layout.roles import (
    VAGUE,
    Roles,
    assign_roles,
    find_header,
    first_as,
    holds_quantities,
    join_time_of_day,
    kept_headers,
    note_roles,
    record_match,
    spare_headers,
    unknown_column,
)
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._ingest.tables.costs import cost_role, order_costs
from fleetlife._ingest.tables.counters import (
    count_role,
    counter_named,
    hours_among,
    start_date_roles,
    start_days,
)
from fleetlife._settings.inputs import AssetsInput, MetersInput, RecordInput, WorkOrdersInput
from fleetlife._settings.life_limits import DAYS_IN, NEW, counter_name


def record_kind(sheet: Sheet) -> str | None:
    """Which kind of record a sheet would be, if it stands beside work orders."""

    def having(*roles: str, least: int = VAGUE + 1) -> set[str]:
        return {name for name in sheet.headers if any(record_match(name, role) >= least for role in roles)}

    tells_work = any(holds_work_words(sheet, name) for name in sheet.headers)
    # A log of adjustments names their parameters.
    if having("value", "limit", "nominal") or (having("parameter") and not tells_work):
        return None
    dates, meters = having("date"), having("meter", "usage")
    ids = having("unit", "host", least=VAGUE) | {name for name in sheet.headers if plain(name) in SITES}
    if not dates:
        lives = having("removal_date") or tells_work
        return "assets" if not lives and (having("installed") or ids) else None
    if not ids or having("installed"):
        return None
    if having("order", "event") or tells_work:
        # A unit's own age beside its events makes an operating log; a host's meter does not.
        return None if meters and not having("order") else "work_orders"
    measured = {name for name in sheet.headers if name not in dates | ids and holds_quantities(sheet, name)}
    if meters:
        return "meters" if all(name in meters or counter_named(name) for name in measured) else None
    return None if measured - having("position") else "work_orders"


def holds_work_words(sheet: Sheet, header: str) -> bool:
    """Whether a column's own words show it to be the kind of work, whatever its header."""
    words = words_in(sheet, header)
    known = {one for one in words if len(one) > 1 and one in WORK}
    return 2 * len(known) >= len(words) and any(
        WORK[one] in (FAILED, FAILED_REMOVAL, ADJUSTED) for one in known
    )


def parse_assets(sheet: Sheet, settings: AssetsInput) -> Parsed:
    roles = _roles(sheet, settings)
    if "unit" not in roles and _is_vague(roles, "part", settings):
        # Beside a host, "model" or "type" is the host's own.
        del roles["part"]
    if "unit" in roles:
        roles |= start_date_roles(sheet, roles, settings)
    cells, rows = _identified(sheet, roles, settings)
    if "unit" not in roles and "part" not in roles and not settings.part:
        rows["part"] = same_text("", cells.size)
    rows["installed"], rows["retired"] = cells.date(roles.get("installed")), cells.date(roles.get("retired"))
    if "cohort" not in settings.columns:
        roles |= first_as(
            "cohort", (one for one in spare_headers(sheet, roles) if _holds_cohorts(sheet, one))
        )
    rows["cohort"] = cohorts(cells, roles)
    if "manufactured" in roles:
        rows[EXTRA + MANUFACTURED] = start_days(cells, roles["manufactured"])
    if spare := spare_headers(sheet, roles):
        sheet.note(on_sheets.columns_kept(headers=spare))
    own = cells.extras(kept_headers(sheet, roles, also=("manufactured",)))
    return Parsed(sheet, roles, iter([rows.assign(**cells.problems(), **own)]))


def _holds_cohorts(sheet: Sheet, header: str) -> bool:
    found = words_in(sheet, header)
    return found <= COHORTS.keys() and LEAD in map(COHORTS.get, found)


def parse_work_orders(sheet: Sheet, settings: WorkOrdersInput) -> Parsed:
    roles = work_order_roles(sheet, settings)
    if "event" not in roles and not settings.event:
        raise on_columns.no_work(file=sheet.label)
    cells, rows = _identified(sheet, roles, settings)
    rows["date"] = _dates(cells, roles)
    rows["order"] = cells.text(roles.get("order"))
    rows["mode"] = cells.text(roles.get("mode"), NO_VALUE)
    rows["fitted_unit"] = cells.text(roles.get("fitted_unit"), (*NO_NAME, *NO_SERIAL))
    rows["meter"] = cells.meter(roles.get("meter"))
    rows["count"] = 1.0
    roles |= cost_role(sheet, roles, settings)
    rows["cost"] = order_costs(sheet, roles, settings)
    rows["parameter"] = cells.text(roles.get("parameter"))
    note_adjustments_as_renewals(sheet, settings.events)
    work = _work(cells, roles, settings)
    unconfirmed = work.isin([FAILED, FAILED_REMOVAL]) & found_no_fault(cells, roles)
    if unconfirmed.any():
        sheet.note(on_records.no_fault_found(failures=unconfirmed.sum()))
        work[unconfirmed] = NO_FAULT
    rows["takes_off"] = np.asarray(work == FAILED_REMOVAL)
    work[rows["takes_off"].to_numpy()] = FAILED
    rows = _with_lone_fittings(rows.assign(event=work), cells)
    if "part" not in roles and not settings.part:
        # The register may know it.
        rows["part"] = same_text("", cells.size)
    if spare := spare_headers(sheet, roles):
        sheet.note(on_sheets.columns_unused(headers=spare))
    return Parsed(sheet, roles, iter([rows.assign(**cells.problems())]))


def _with_lone_fittings(rows: pd.DataFrame, cells: Cells) -> pd.DataFrame:
    """A row with a serial number on and none off is of the unit that was fitted."""
    lone = ((rows["unit"] == "") & (rows["fitted_unit"] != "")).to_numpy()
    if not lone.any():
        return rows
    cells.fault(lone & (rows["event"] == FAILED), on_cells.no_failed_serial)
    lone = lone & (rows["event"] != FAILED).to_numpy()
    rows.loc[lone, "event"] = FITTED
    unit, fitted = rows["unit"].astype(object), rows["fitted_unit"].astype(object)
    return rows.assign(
        unit=unit.mask(lone, fitted).astype("category"), fitted_unit=fitted.mask(lone, "").astype("category")
    )


def work_order_roles(sheet: Sheet, settings: WorkOrdersInput) -> Roles:
    roles = _roles(sheet, settings, left_out=("event",) if settings.event else ())
    if settings.event or "event" in settings.columns:
        return roles
    # A column called "status" tells as often whether the order is closed, and "type" is as often the work.
    free = [
        *spare_headers(sheet, roles),
        *(roles[role] for role in ("event", "part", "mode") if role in roles),
    ]
    named = {word(code) for code in settings.events}
    for header in sorted(free, key=lambda header: header != roles.get("event")):
        if holds_work_words(sheet, header) or named & words_in(sheet, header):
            return {role: other for role, other in roles.items() if other != header} | {"event": header}
    return roles


def parse_meters(sheet: Sheet, settings: MetersInput) -> Parsed:
    further = _further_meters(sheet, settings)
    roles = _roles(
        replace(sheet, headers=[one for one in sheet.headers if one not in further.values()]), settings
    )
    roles |= {count_role(name, NEW): header for name, header in further.items()}
    if "meter" in roles and "usage" in roles:
        del roles["meter" if "usage" in settings.columns and "meter" not in settings.columns else "usage"]
    if not (header := roles.get("meter") or roles.get("usage")):
        raise on_columns.no_meter(file=sheet.label, headers=sheet.headers)
    cells, rows = _identified(sheet, roles, settings)
    # An asset's own meter serves as its host's does.
    rows["host"] = rows["host" if "host" in roles else "unit"]
    dates = _dates(cells, roles)
    if "usage" in roles:
        months = dates.astype("datetime64[M]")
        whole_months = bool(((dates == months) | np.isnat(dates)).all())
        sheet.note(on_records.usage_periods(header=header, whole_months=whole_months))
        dates = (months + MONTH).astype(dates.dtype) - DAY if whole_months else dates
    rows = rows.assign(
        part=same_text("", cells.size), unit=rows["host"], date=dates, per_period="usage" in roles
    )
    counts = {EXTRA + count_column(name, NEW): cells.meter(one) for name, one in further.items()}
    return Parsed(sheet, roles, iter([rows.assign(meter=cells.meter(header), **counts, **cells.problems())]))


def _further_meters(sheet: Sheet, settings: MetersInput) -> dict[str, str]:
    """Return the header of each meter but the first. Unless that is named, it is the one in hours."""
    further = {}
    for name, listed in settings.counters.items():
        if not (header := next(filter(None, (find_header(sheet, one) for one in listed)), None)):
            raise unknown_column(sheet, listed[0] if listed else name, f"counters.{name}")
        further[counter_name(name)] = header
    named = [
        find_header(sheet, one or "") for role in ("meter", "usage") for one in settings.columns.get(role, ())
    ]
    meters = [
        one
        for one in sheet.headers
        if one not in further.values()
        and counter_named(one) not in (None, *DAYS_IN)
        and holds_quantities(sheet, one)
    ]
    if first := next(filter(None, named), None) or hours_among(meters):
        unit = counter_named(first) or "hours"
        others = {str(counter_named(one)): one for one in meters if one != first}
        further = {name: one for name, one in others.items() if not factor(name, unit)} | further
    return further


def _roles(sheet: Sheet, settings: RecordInput, left_out: tuple[str, ...] = ()) -> Roles:
    columns = dict.fromkeys(left_out, (None,)) | settings.columns
    roles = assign_roles(sheet, settings.model_copy(update={"columns": columns}))
    if "host" in roles and _is_vague(roles, "unit", settings):
        # "ID" beside a host numbers the rows.
        del roles["unit"]
    if "time" in settings.roles:
        join_time_of_day(sheet, roles, settings)
    if "unit" not in roles and "host" not in roles:
        raise on_columns.no_unit_or_host(file=sheet.label, headers=sheet.headers)
    return roles


def _is_vague(roles: Roles, role: str, settings: RecordInput) -> bool:
    return role in roles and role not in settings.columns and record_match(roles[role], role) == VAGUE


def _identified(sheet: Sheet, roles: Roles, settings: RecordInput) -> tuple[Cells, pd.DataFrame]:
    note_roles(sheet, roles, settings)
    cells = Cells(sheet, sheet.whole(), conventions_of(sheet, roles, settings))
    parts = cells.name(roles.get("part"), "part", named_part(sheet, settings))
    has = {
        role: cells.text(roles.get(role), (*NO_NAME, *NO_SERIAL)) != ""
        for role in ("unit", "fitted_unit", "host")
    }
    # One file may hold parts that have serial numbers and parts that are known by their position.
    by_position = has["host"] & ~np.isin(parts.codes, parts.codes[has["unit"] | has["fitted_unit"]])
    rows = pd.DataFrame({
        "row": cells.piece.rows,
        "part": parts,
        "unit": cells.serial(roles.get("unit"), optional=by_position | has["fitted_unit"]),
        "host": cells.text(roles.get("host")) if "unit" in roles else cells.name(roles["host"], "host"),
        "position": cells.text(roles.get("position")),
    })  # fmt: skip
    return cells, rows


def _dates(cells: Cells, roles: Roles) -> Dates:
    if "date" not in roles:
        raise on_columns.role_not_found(file=cells.sheet.label, role="date", headers=cells.sheet.headers)
    return cells.date(roles["date"], roles.get("time"))


def _work(cells: Cells, roles: Roles, settings: WorkOrdersInput) -> pd.Categorical:
    if "event" not in roles:
        return same_text(WORK[word(settings.event or "")], cells.size).set_categories([*WORK_EVENTS, ""])
    header = roles["event"]
    written = cells.text(header, NO_VALUE)
    given = {word(code): WORK[word(one)] for code, one in settings.events.items()}
    known = {"": WORK[word(settings.event)] if settings.event else "", **WORK, **given}
    sound = written.categories[np.unique(written.codes[~cells.has_fault()])]
    if unknown := sorted(cell for cell in sound if word(cell) not in known):
        row = cells.piece.rows[np.argmax(written.isin(unknown))]
        raise on_columns.unknown_work(
            file=cells.sheet.label, row=row, column=header, cells=unknown, example=events_to_fill_in(unknown)
        )
    meanings = {cell: known.get(word(cell), "") for cell in written.categories}
    guessed = {cell: one for cell, one in sorted(meanings.items()) if one and word(cell) not in {*given, one}}
    note_statuses(cells.sheet, header, guessed)
    work = recoded(written, pa.array(meanings.values(), pa.string())).set_categories([*WORK_EVENTS, ""])
    cells.fault((work == "") & ~cells.has_fault(), on_cells.no_work, header)
    return work
