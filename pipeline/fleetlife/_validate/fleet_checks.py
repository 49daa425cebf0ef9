"""What validation checks and decides for the fleet as a whole, before it turns to each part."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import Finding, on_checks, on_input
from fleetlife._base.wording import quoted, some
from fleetlife._fleet.tables import DEFAULT_PART
from fleetlife._ingest.cells.measures import factor
from fleetlife._ingest.cells.vocabulary import plain
from fleetlife._ingest.store import Source
from fleetlife._project.folder import Project
from fleetlife._settings.inputs import TableInput, as_list
from fleetlife._validate.exports import calendar_unit, in_order
from fleetlife._validate.names import Spellings
from fleetlife._validate.part_checks import FromRecords, PartTask, Shares, aged_by_dates
from fleetlife._validate.readings.limits import Limit
from fleetlife._validate.spelling import parameter_key

# Units that never count operation, so that dates alone can give ages in them.
_CALENDAR_UNITS = ("day", "week", "month", "year")


def report_date(given: date | None, newest: Sequence[date | None], findings: list[Finding]) -> date:
    as_of = given or max(filter(None, newest), default=date.today())
    if not given and (as_of - date.today()).days > 1:
        findings.append(on_input.date_in_future(newest=str(as_of)))
    return as_of


def part_age_units(logs: Sequence[Source], project: Project) -> dict[str, str]:
    """For each part whose files name any: the one that is set if they have it, else the earliest."""
    by_part: dict[str, dict[str, str]] = defaultdict(dict)
    for table in ("operating", "measurements"):
        for log, _ in in_order([log for log in logs if log.table == table], None):
            for part, unit in (
                (part, unit) for part, share in log.parts.items() for unit in share.age_units if part
            ):
                by_part[part].setdefault(unit, log.label)
    durations = {log.label for log in logs if log.ages_are_durations}
    targets = {part: next(iter(units)) for part, units in by_part.items()}
    for part, units in by_part.items():
        if any(factor(unit, targets[part]) is None for unit in units):
            found = " and ".join(f"{unit} in {label}" for unit, label in units.items())
            raise FleetlifeError(f"The ages of part '{part}' are {found}. Convert them to one unit.")
        own = project.settings.for_part(part).age_unit or ""
        # A stored length of time has no unit of its own to contradict the setting.
        if own in units or (durations.issuperset(units.values()) and factor(targets[part], own)):
            targets[part] = own
    return targets


def header_age_unit(
    logs: Sequence[Source], by_part: Mapping[str, str], project: Project, findings: list[Finding]
) -> str | None:
    """The one unit that the files name."""
    named = sorted(set(by_part.values()))
    if len(named) > 1 and not all(project.settings.for_part(part).age_unit for part in by_part):
        findings.append(on_input.age_units_differ(age_units=named))
    if len(named) == 1 and (own := project.settings.age_unit) and not named[0].startswith(own.lower()):
        findings.append(on_input.age_unit_contradicted(in_headers=named[0], in_settings=own))
    if not named and not any({"age", "meter"} & log.columns.keys() for log in logs):
        return calendar_unit(logs)
    return named[0] if len(named) == 1 else None


def check_parts(logs: Sequence[Source], from_records: set[str], findings: list[Finding]) -> None:
    logged, read = ({part for log in logs if log.table == table for part in log.parts if part}
                    for table in ("operating", "measurements"))  # fmt: skip
    logged |= from_records
    if logged == {DEFAULT_PART} and read - logged:
        raise FleetlifeError(
            f"The measurements name parts ({quoted(sorted(read), 3)}) and the operating log does not. "
            "Give the log a part column or `inputs.operating.part`, or set "
            "`inputs.measurements.columns: {part: null}`."
        )
    if logged and (unlogged := sorted(read - logged)):
        findings.append(on_checks.parts_not_logged(parts=unlogged))
    spellings = defaultdict(list)
    for part in sorted(logged | read):
        spellings[plain(part)].append(part)
    if alike := [part for names in spellings.values() if names[1:] for part in names]:
        findings.append(on_checks.similar_parts(parts=alike))


def note_plan(tasks: Sequence[PartTask], findings: list[Finding]) -> None:
    exports = [export for task in tasks for export, _ in (*task.operating, *task.measurements)]
    if later := sorted({export.label for export in exports if export.is_later}):
        findings.append(on_checks.export_after_as_of().about(some(later, 1)))


def part_tasks(
    project: Project,
    logs: Sequence[Source],
    limits: dict[str, list[Limit]],
    as_of: date,
    age_unit: str | None,
    ages_in: Mapping[str, str],
    from_records: Mapping[str, FromRecords],
    spellings: Spellings,
) -> list[PartTask]:
    """Rows whose part is unknown make a task too, named "", in which all are rejected."""
    shares: dict[str, dict[str, Shares]] = defaultdict(lambda: {"operating": [], "measurements": []})
    complete = []
    for table in ("operating", "measurements"):
        for log, export in in_order([log for log in logs if log.table == table], project.settings.as_of):
            complete += [log] * (table == "operating" and "unit" in log.columns and not export.is_later)
            for part, share in log.parts.items():
                shares[part][table].append((export, share))
    dropped = _dropped_parts(complete)
    tasks = []
    exports = next(
        filter(None, (source.exports for source in as_list(project.settings.inputs.operating))), None
    )
    for name in sorted({*shares, *from_records}):
        own, records = shares[name], from_records.get(name)
        settings = project.settings.for_part(
            name, records.age_unit if records and records.history else age_unit
        )
        unit = settings.age_unit or "days"
        on_calendar = (
            aged_by_dates(own["operating"])
            or settings.clock == "calendar"
            or unit.lower().startswith(_CALENDAR_UNITS)
        )
        tasks.append(
            PartTask(
                project.ingested, project.validated, name, own["operating"], own["measurements"],
                limits.get(name, []), as_of, settings.age_unit, unit if on_calendar else None,
                exports, name in dropped, records, ages_in.get(name, ""),
                project.settings.as_of is not None, spellings,
            )
        )  # fmt: skip
    return tasks


def _dropped_parts(logs: Sequence[Source]) -> set[str]:
    """Parts that a later export leaves out, though it lists most of the others that came with them."""
    dropped: set[str] = set()
    seen_later: set[str] = set()
    listed_later: set[str] = set()
    newest = max((log.newest for log in logs if log.newest), default=date.max)
    for log in reversed(logs):
        running = {part for part, share in log.parts.items() if share.has_running}
        # An export of one part is that part's update, not a roll call of the fleet.
        # Nor is one that tells nothing newer, which is the same list with a filter on it.
        is_outdated = not log.newest or log.newest < newest
        if is_outdated and len(listed_later) > 1 and 2 * len(running & listed_later) >= len(running):
            dropped |= running - seen_later
        seen_later |= log.parts.keys()
        listed_later |= running
    return dropped


_MOST_DOUBTS = 5
# The roles that one export of a table must not lack where another has them.
_SHARED_ROLES = {"operating": ("unit", "part", "event", "date"), "measurements": ("unit",)}


def check_roles(table: str, logs: Sequence[Source], settings: TableInput) -> Iterator[Finding]:
    """A header that is no longer recognised must not turn this month's units into new ones."""
    logs = [log for log in logs if log.table == table and log.rows]
    for role in _SHARED_ROLES[table]:
        having = [log for log in logs if role in log.columns]
        lacking = [log for log in logs if role not in log.columns]
        if not (having and lacking) or settings.may_lack(role) or (role == "part" and settings.part):
            continue
        lack = table, role, having[0].label, having[0].columns[role]
        for log in lacking:
            # An old history often has no dates, and nothing is counted twice for want of them.
            if role != "date" and (new := _new_headers(log, having)):
                raise FleetlifeError(
                    f"{log.label}: {on_checks.lacking_role(*lack)}, where HEADER is the right one of "
                    f"{quoted(new)}, or null if this file has none."
                )
        if role != "event":  # reading has warned of that
            names = some([log.label for log in lacking], 1)
            yield on_checks.role_missing_in_export(*lack).about(names)


def _new_headers(log: Source, others: Sequence[Source]) -> list[str]:
    """The headers that `log` alone has, if it is otherwise like one of the others."""
    if not any(log.columns.keys() <= other.columns.keys() for other in others):
        return []
    known = {header for other in others for header in other.spare}
    return [header for header in log.spare if header not in known]


def check_parameters(logs: Sequence[Source], limits: dict[str, list[Limit]]) -> Iterator[Finding]:
    """A renamed parameter would leave its limit with the old readings only."""
    ordered = [log for log, _ in in_order([log for log in logs if log.table == "measurements"], None)]
    first: dict[str, dict[str, int]] = defaultdict(dict)
    last: dict[str, dict[str, int]] = defaultdict(dict)
    for at, log in enumerate(ordered):
        for part, share in log.parts.items():
            for name in share.parameters:
                first[part].setdefault(name, at)
                last[part][parameter_key(name)] = at
    doubts = set()
    for part, own in limits.items():
        limited = {parameter_key(limit["parameter"]): limit["parameter"] for limit in own}
        doubts |= {
            (ordered[at].label, name, old)
            for name, at in first[part].items()
            for key, old in limited.items()
            if at > last[part][key] and parameter_key(name) not in limited
        }
    for label, name, old in sorted(doubts)[:_MOST_DOUBTS]:
        yield on_checks.parameter_renamed(new=name, old=old).about(label)
