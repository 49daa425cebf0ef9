"""What validation checks and decides for the fleet as a whole, before it turns to each part."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from fleetlife._base.messages import Finding, on_checks, on_input, on_validation
from fleetlife._fleet.tables import DEFAULT_PART
from fleetlife._ingest.cells.measures import factor
from fleetlife._ingest.cells.vocabulary import plain
from fleetlife._ingest.store import Source
from fleetlife._ingest.tables.counters import count_role
from fleetlife._settings.inputs import InputsSettings, TableInput
from fleetlife._settings.life_limits import NEW, counter_name
from fleetlife._validate.context import Context
from fleetlife._validate.exports import LOG_TABLES, calendar_unit, in_order, parts_in
from fleetlife._validate.part_checks import PartTask
from fleetlife._validate.readings.limits import Limit
from fleetlife._validate.spelling import parameter_key

_MOST_RENAMINGS = 5  # warnings of renamed parameters; more would bury the other findings
# The roles that one export of a table must not lack where another has them.
_SHARED_ROLES = {"operating": ("unit", "part", "event", "date"), "measurements": ("unit",)}


def part_age_units(logs: Sequence[Source], context: Context) -> dict[str, str]:
    """Return the unit of each part's ages: the one that is set, if its files use it, or else their first."""
    by_part: dict[str, dict[str, str]] = defaultdict(dict)
    for table in LOG_TABLES:
        for log, _ in in_order(logs, table):
            for part in filter(None, log.parts):
                own = counter_name(context.clock_of(part).age_unit or "")
                for unit in [own] if count_role(own, NEW) in log.columns else log.parts[part].age_units:
                    by_part[part].setdefault(unit, log.label)
    durations = {log.label for log in logs if log.ages_are_durations}
    targets = {part: next(iter(units)) for part, units in by_part.items()}
    for part, units in by_part.items():
        if any(factor(unit, targets[part]) is None for unit in units):
            found = [on_validation.unit_in_file(unit=unit, file=label) for unit, label in units.items()]
            raise on_validation.age_units_mixed(part=part, units=found)
        own = context.clock_of(part).age_unit or ""
        # A stored length of time has no unit of its own to contradict the setting.
        if own in units or (durations.issuperset(units.values()) and factor(targets[part], own)):
            targets[part] = own
    return targets


def header_age_unit(logs: Sequence[Source], by_part: Mapping[str, str]) -> str | None:
    """Return the unit of age that the files name, unless they name several."""
    named = set(by_part.values())
    if not named and not any({"age", "meter"} & log.columns.keys() for log in logs):
        return calendar_unit(logs)
    return named.pop() if len(named) == 1 else None


def check_age_units(by_part: Mapping[str, str], context: Context) -> Iterator[Finding]:
    named = sorted(set(by_part.values()))
    if len(named) > 1 and not all(context.clock_of(part).age_unit for part in by_part):
        yield on_input.age_units_differ(age_units=named)
    if len(named) == 1 and (own := context.fleet_clock.age_unit) and not named[0].startswith(own.lower()):
        yield on_input.age_unit_contradicted(in_headers=named[0], in_settings=own)


def check_parts(logs: Sequence[Source], from_records: set[str]) -> Iterator[Finding]:
    logged = parts_in(logs, "operating") | from_records
    read = parts_in(logs, "measurements")
    if logged == {DEFAULT_PART} and read - logged:
        raise on_validation.parts_only_in_readings(parts=sorted(read))
    if logged and (unlogged := sorted(read - logged)):
        yield on_checks.parts_not_logged(parts=unlogged)
    spellings = defaultdict(list)
    for part in sorted(logged | read):
        spellings[plain(part)].append(part)
    if alike := [part for names in spellings.values() if len(names) > 1 for part in names]:
        yield on_checks.similar_parts(parts=alike)


def later_exports(tasks: Sequence[PartTask]) -> Iterator[Finding]:
    exports = [export for task in tasks for export, _ in (*task.operating, *task.measurements)]
    if later := sorted({export.label for export in exports if export.is_later}):
        yield on_checks.export_after_as_of(files=later)


def check_roles(logs: Sequence[Source], inputs: InputsSettings) -> Iterator[Finding]:
    """A header that is no longer recognised must not turn this month's units into new ones."""
    for table in LOG_TABLES:
        for section, settings in enumerate(inputs.of(table)):
            own = [log for log in logs if log.table == table and log.section == section and log.rows]
            yield from _check_section(table, own, settings)


def _check_section(table: str, logs: Sequence[Source], settings: TableInput) -> Iterator[Finding]:
    for role in _SHARED_ROLES[table]:
        having = [log for log in logs if role in log.columns]
        lacking = [log for log in logs if role not in log.columns]
        if not (having and lacking) or settings.may_lack(role) or (role == "part" and settings.part):
            continue
        lack = {
            "table": table,
            "role": role,
            "other_file": having[0].label,
            "header": having[0].columns[role],
        }
        for log in lacking:
            # An old history often has no dates, and nothing is counted twice for want of them.
            if role != "date" and (new := _new_headers(log, having)):
                raise on_checks.header_not_recognised(file=log.label, new_headers=new, **lack)
        if role != "event":  # reading has warned of that
            yield on_checks.role_missing_in_export(**lack, files=[log.label for log in lacking])


def _new_headers(log: Source, others: Sequence[Source]) -> list[str]:
    """The headers that `log` alone has, if it is otherwise like one of the others."""
    if not any(log.columns.keys() <= other.columns.keys() for other in others):
        return []
    known = {header for other in others for header in other.spare}
    return [header for header in log.spare if header not in known]


def check_parameters(logs: Sequence[Source], limits: dict[str, list[Limit]]) -> Iterator[Finding]:
    """A renamed parameter would leave its limit with the old readings only."""
    ordered = [log for log, _ in in_order(logs, "measurements")]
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
    for label, name, old in sorted(doubts)[:_MOST_RENAMINGS]:
        yield on_checks.parameter_renamed(new=name, old=old).about(label)
