"""Life data that is not a row for each unit: counts in columns, readouts, two lists and Nevada charts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Floats
from fleetlife._base.messages import on_cells, on_columns, on_input, on_reading
from fleetlife._fleet.tables import EVENTS, FAILED, RUNNING
from fleetlife._ingest.cells.columns import EXTRA, Cells
from fleetlife._ingest.cells.dates import dated_headers
from fleetlife._ingest.cells.vocabulary import INTERVAL_ENDS, LEFT_AND_RIGHT, TABLE_HEADERS, plain
from fleetlife._ingest.layout.roles import CLEAR, Roles, find_header, match, split_header, words_of
from fleetlife._ingest.layout.values import Values
from fleetlife._ingest.sources.sheet import Sheet
from fleetlife._settings.inputs import COUNT_ROLES, TABLE_ROLES, OperatingInput


def table_roles(sheet: Sheet, settings: OperatingInput) -> Roles:
    """The roles that only several headers together give, and that must be settled before the others."""
    values = Values(sheet)
    named = {role: find_header(sheet, names[0] or "") for role, names in settings.columns.items()}
    found = {role: header for role in TABLE_ROLES if (header := _having(values, named, role))}
    if "shipped" in found and len(dated_headers(sheet.headers)) > 1:
        return {"shipped": found["shipped"], "installed": named.get("installed") or _first_dates(values)}
    numbers = [one for one in sheet.headers if values.kind(one) == "number"]
    ages = [one for one in numbers if one == named.get("age") or match(one, "age") or match(one, "upper")]
    ends = _interval_roles(values, named, ages)
    statuses = [one for one in sheet.headers if match(one, "event")]
    if named.get("event") or (set(statuses) - {*found.values()} and named.keys().isdisjoint(TABLE_ROLES)):
        return ends
    summed = [one for one in numbers if _is_cumulative(one)]
    if summed and not statuses and "failures" not in named:
        raise on_columns.cumulative_failures(file=sheet.label, column=summed[0])
    if "suspension_age" in found and len(others := set(ages) - {found["suspension_age"]}) == 1:
        return {"age": others.pop(), "suspension_age": found["suspension_age"]}
    if not (ages or ends or named.get("upper")):
        pair = [found.get("failures", ""), found.get("suspensions", "")]
        return dict(zip(("age", "suspension_age"), pair, strict=True)) if set(numbers) == set(pair) else {}
    if {"at_risk", "inspected"} & named.keys() and statuses:
        found.setdefault("failures", statuses[0])
    counts = {
        role: header for role, header in found.items() if role in COUNT_ROLES and values.are_counts(header)
    }
    if "failures" not in counts or ("failures" not in named and not _are_counted(values, counts, settings)):
        return ends
    if "entry_age" in ends:
        ends = {"lower": ends["entry_age"], "upper": ends["age"]}
    return ends | _settle_inspections(values, counts, settings)


def _is_cumulative(header: str) -> bool:
    first, *others = words_of(header) or [""]
    return first in ("cumulative", "cum") and "".join(others) in TABLE_HEADERS["failures"]


def _having(values: Values, named: Mapping[str, str | None], role: str) -> str | None:
    known = (
        one for one in values.sheet.headers if plain(one) in TABLE_HEADERS[role] and one not in named.values()
    )
    return (
        named[role] if role in named else next((one for one in known if values.kind(one) == "number"), None)
    )


def _are_counted(values: Values, counts: Roles, settings: OperatingInput) -> bool:
    """Alone, a column called "failed" is the status, and one of failures beside serial numbers a tally."""
    failures = values.numbers(counts["failures"])
    table = pd.concat(map(values.numbers, counts.values()), axis=1)
    if table.max(axis=None) <= 1:
        # As flags, they would lose every row that has neither.
        return "suspensions" in counts and bool((table.sum(axis=1) == 1).all())
    if counts.keys() & {"suspensions", "inspected"}:
        return True
    if "at_risk" in counts:
        # Beside a status of 0 or 1, "units" is a plain count.
        return failures.max() > 1 or plain(counts["at_risk"]) not in TABLE_HEADERS["either"]
    has_serials = any(match(one, "unit") >= CLEAR for one in values.sheet.headers)
    return not (match(counts["failures"], "event") or has_serials or settings.inspected_units)


def _settle_inspections(values: Values, counts: Roles, settings: OperatingInput) -> Roles:
    """Units that go on from row to row can only grow fewer, by their failures at least."""
    header = counts.get("at_risk") or counts.get("inspected")
    if not header or {"at_risk", "inspected"} & settings.columns.keys():
        return counts
    ages = next((one for one in values.sheet.headers if match(one, "age")), None)
    goes_on = ~(values.numbers(ages).diff(-1) >= 0)
    left = values.numbers(header) - values.numbers(counts["failures"]) - values.numbers(header).shift(-1)
    left = (left - values.numbers(counts.get("suspensions")).fillna(0))[goes_on].dropna()
    others = {role: one for role, one in counts.items() if role not in ("at_risk", "inspected")}
    if (left < 0).any():
        says_at_risk = "at_risk" in counts and plain(header) not in TABLE_HEADERS["either"]
        return others | {"at_risk" if says_at_risk else "inspected": header}
    if "at_risk" in counts or (len(left) and (left == 0).mean() >= 0.5):
        return others | {"at_risk": header}
    if len(left):
        values.sheet.note(on_reading.inspections_in_doubt(header=header))
    return others | {"inspected": header}


def _interval_roles(values: Values, named: Mapping[str, str | None], ages: list[str]) -> Roles:
    """Start and end are a failure's two bounds, or the span for which a unit was watched."""

    def find(words: frozenset[str]) -> str | None:
        return next((one for one in values.sheet.headers if {plain(one), split_header(one)[0]} & words), None)

    start, end = map(find, INTERVAL_ENDS)
    if (
        not (start and end)
        or set(ages) - {start, end}
        or named.keys() & {"lower", "upper", "entry_age", "last_good_age"}
    ):
        return {}
    if named.get("age") == start:
        raise on_columns.age_begins_a_span(file=values.sheet.label, start=start, end=end)
    if any(match(one, "installed") for one in values.sheet.headers):
        return {}
    if values.kind(start) == "date":
        return {"installed": start, "removal_date": end}
    others = [one for one in values.sheet.headers if one not in (start, end)]
    first, last = values.numbers(start), values.numbers(end)
    bounds = (first.isna() | ~(last > first) | np.isinf(last)).any() or LEFT_AND_RIGHT & set(words_of(start))
    flags = (values.distinct(one) <= 2 and set(values.text(one)) <= {"0", "1"} for one in others)
    if bounds or not (any(match(one, "event") for one in others) or any(flags)):
        return {"lower": start} | ({} if named.get("age") else {"upper": end})
    if any(match(one, "count") for one in others):
        values.sheet.note(on_reading.start_in_doubt(start=start, end=end))
    return {"entry_age": start, "age": end}


def _first_dates(values: Values) -> str:
    if not (dated := [one for one in values.sheet.headers if values.kind(one) == "date"]):
        raise on_columns.no_shipment_month(file=values.sheet.label)
    return dated[0]


def as_lives(cells: Cells, roles: Roles, rows: pd.DataFrame, units: int | None) -> pd.DataFrame:
    """Return a row for each count or age in `rows`, which are the rows of the sheet."""
    if "suspension_age" in roles:
        cells.sheet.note(
            on_reading.ages_in_two_lists(failures=roles["age"], suspensions=roles["suspension_age"])
        )
        pieces = [
            _with_event(rows, FAILED),
            _with_event(rows, RUNNING, age=cells.number(roles["suspension_age"], clock=True)),
        ]
        pieces = [piece[piece["age"].notna()] for piece in pieces]
    else:
        pieces = (
            _from_chart(cells, roles, rows) if "shipped" in roles else _from_counts(cells, roles, rows, units)
        )
        pieces = [piece[piece["count"] != 0] for piece in pieces]
    cells.refuse_faults()
    return pd.concat(pieces).sort_values("row", kind="stable", ignore_index=True)


def _with_event(rows: pd.DataFrame, event: str, **columns: object) -> pd.DataFrame:
    codes = np.full(len(rows), EVENTS.index(event))
    bounds = {} if event == FAILED else {"last_good_age": np.nan}
    return rows.assign(event=pd.Categorical.from_codes(codes, [*EVENTS, ""]), **bounds | columns)


def _count(cells: Cells, header: str | None) -> Floats:
    counts = np.nan_to_num(cells.number(header))
    cells.fault((counts < 0) | (counts % 1 != 0), on_cells.not_a_count, header)
    return counts


def _from_counts(cells: Cells, roles: Roles, rows: pd.DataFrame, units: int | None) -> list[pd.DataFrame]:
    sheet = cells.sheet
    failed = _count(cells, roles.get("failures"))
    left = _count(cells, roles.get("suspensions"))
    # A life table's last interval may have no end.
    ended = rows["age"].where(np.isfinite(rows["age"]), rows["last_good_age"])
    if "inspected" in roles:
        sheet.note(on_reading.inspected_once(header=roles["inspected"]))
        left = _count(cells, roles["inspected"]) - failed
        cells.fault(left < 0, on_cells.more_than_inspected, roles["inspected"])
        rows = rows.assign(last_good_age=0.0)
    elif "at_risk" in roles:
        sheet.note(on_reading.readout_table(header=roles["at_risk"]))
        at_risk = _count(cells, roles["at_risk"])
        # Where the age falls or the part changes, the readouts of another group begin.
        goes_on = ((ended.shift(-1) > ended) | ~np.isfinite(rows["age"].shift(-1, fill_value=0))) & (
            rows["part"].shift(-1) == rows["part"]
        )
        left = at_risk - failed - np.where(goes_on, np.roll(at_risk, -1), 0)
        cells.fault(left < 0, on_cells.too_few_at_risk, roles["at_risk"])
        before = ended.shift().where(goes_on.shift(fill_value=False), 0.0)
        rows = rows.assign(last_good_age=rows["last_good_age"].fillna(before))
    else:
        sheet.note(
            on_reading.counts_in_columns(headers=[roles[role] for role in COUNT_ROLES if role in roles])
        )
        if "suspensions" not in roles:
            sheet.note(on_input.all_rows_failed())
    if units and units != (total := failed.sum() + left.sum()):
        raise on_columns.units_stated_twice(file=sheet.label, units=total)
    return [_with_event(rows, FAILED, count=failed), _with_event(rows, RUNNING, count=left, age=ended)]


def _from_chart(cells: Cells, roles: Roles, rows: pd.DataFrame) -> list[pd.DataFrame]:
    cells.sheet.note(on_reading.nevada_chart(header=roles["shipped"]))
    shipped = rows["installed"].to_numpy().astype("datetime64[M]")
    left = _count(cells, roles["shipped"])
    cells.fault(np.isnat(shipped), on_cells.no_month, roles["installed"])
    months = {
        header: day.astype("datetime64[M]") for header, day in dated_headers(cells.sheet.headers).items()
    }
    if not months:
        raise on_columns.no_return_months(file=cells.sheet.label)
    if len(set(months.values())) < len(months):
        raise on_columns.return_month_twice(file=cells.sheet.label)
    rows = rows.drop(columns=[EXTRA + header for header in months], errors="ignore")
    rows = rows.assign(calendar=False, age_unit=pd.Categorical(["months"] * len(rows)))
    pieces = []
    for header, month in months.items():
        returned = _count(cells, header)
        age = (month - shipped).astype(float)
        cells.fault((returned > 0) & (age <= 0), on_cells.returned_before_shipped, header)
        pieces.append(_with_event(rows, FAILED, count=returned, age=age, date=month.astype("datetime64[ns]")))
        left = left - returned
    cells.fault(left < 0, on_cells.more_than_shipped, roles["shipped"])
    last = max(months.values())
    age = np.maximum((last - shipped).astype(float), 0)
    return [
        *pieces,
        _with_event(
            rows, RUNNING, count=left, age=age, date=np.maximum(last, shipped).astype("datetime64[ns]")
        ),
    ]
