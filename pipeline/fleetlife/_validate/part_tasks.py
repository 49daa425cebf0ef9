"""Gathers for each part all that its checks need."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from fleetlife._ingest.store import Source
from fleetlife._settings.inputs import as_list
from fleetlife._validate.context import Context
from fleetlife._validate.exports import LOG_TABLES, in_order
from fleetlife._validate.names import Spellings
from fleetlife._validate.part_checks import FromRecords, PartTask, Shares, aged_by_dates
from fleetlife._validate.readings.limits import Limit

# Units that never count operation, so that dates alone can give ages in them.
_CALENDAR_UNITS = ("day", "week", "month", "year")


def part_tasks(
    context: Context,
    logs: Sequence[Source],
    spellings: Spellings,
    *,
    as_of: date,
    age_unit: str | None,
    ages_in: Mapping[str, str],
    limits: Mapping[str, list[Limit]],
    from_records: Mapping[str, FromRecords],
) -> list[PartTask]:
    """Rows whose part is unknown make a task too, named "", in which all are rejected."""
    exports = {table: in_order(logs, table, context.as_of) for table in LOG_TABLES}
    shares: dict[str, dict[str, Shares]] = defaultdict(lambda: defaultdict(list))
    for table in LOG_TABLES:
        for log, export in exports[table]:
            for part, share in log.parts.items():
                shares[part][table].append((export, share))
    dropped = _dropped_parts(
        [log for log, one in exports["operating"] if "unit" in log.columns and not one.is_later]
    )
    unnamed_exports = next((one.exports for one in as_list(context.inputs.operating) if one.exports), None)
    tasks = []
    for name in sorted({*shares, *from_records}):
        records = from_records.get(name, FromRecords())
        clock = context.clock_of(name)
        unit = clock.age_unit or (records.age_unit if records.history else age_unit)
        on_calendar = (
            aged_by_dates(shares[name]["operating"])
            or clock.clock == "calendar"
            or (unit or "days").lower().startswith(_CALENDAR_UNITS)
        )
        task = PartTask(
            ingested=context.ingested,
            validated=context.validated,
            name=name,
            operating=shares[name]["operating"],
            measurements=shares[name]["measurements"],
            limits=limits.get(name, []),
            as_of=as_of,
            age_unit=unit,
            clock=(unit or "days") if on_calendar else None,
            unnamed_exports=unnamed_exports,
            dropped=name in dropped,
            records=records,
            ages_in=ages_in.get(name, ""),
            date_is_given=context.as_of is not None,
            spellings=spellings,
        )
        tasks.append(task)
    return tasks


def _dropped_parts(logs: Sequence[Source]) -> set[str]:
    """Return the parts that a later export leaves out, though it lists most of their companions."""
    dropped: set[str] = set()
    seen_later: set[str] = set()
    listed_later: set[str] = set()
    newest = max((log.newest for log in logs if log.newest), default=date.max)
    for log in reversed(logs):
        running = {part for part, share in log.parts.items() if share.has_running}
        # An export of one part is that part's update, not a list of the whole fleet.
        # Nor is one that tells nothing newer, which is the same list with a filter on it.
        is_outdated = not log.newest or log.newest < newest
        if is_outdated and len(listed_later) > 1 and 2 * len(running & listed_later) >= len(running):
            dropped |= running - seen_later
        seen_later |= log.parts.keys()
        listed_later |= running
    return dropped
