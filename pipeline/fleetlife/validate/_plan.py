"""What validation decides for the fleet as a whole, before it turns to each part."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from fleetlife._core.project import Project
from fleetlife._core.results import Note
from fleetlife._core.tables import DEFAULT_PART
from fleetlife._core.wording import some
from fleetlife._errors import FleetlifeError
from fleetlife.ingest._sheet import quoted
from fleetlife.ingest._store import Source
from fleetlife.ingest._vocabulary import plain
from fleetlife.validate._exports import in_order
from fleetlife.validate._limits import Limit
from fleetlife.validate._part import PartTask, Shares, aged_by_dates

# Units that never count operation, so that dates alone can give ages in them.
_CALENDAR_UNITS = ("day", "week", "month", "year")


def report_date(given: date | None, newest: Sequence[date | None], notes: list[Note]) -> date:
    as_of = given or max(filter(None, newest), default=date.today())
    if not given and (as_of - date.today()).days > 1:
        text = f"The newest date in the data, {as_of}, is in the future. Correct it, or set `as_of`."
        notes.append(Note("warning", text))
    return as_of


def header_age_unit(logs: Sequence[Source], project: Project, notes: list[Note]) -> str | None:
    """The one unit that the headers name. Parts may differ, but the files of one part may not."""
    by_part: dict[str, dict[str, str]] = defaultdict(dict)
    for log in logs:
        for part in log.parts:
            if log.age_unit:
                by_part[part].setdefault(log.age_unit, log.label)
    for part, units in by_part.items():
        if len(units) > 1:
            found = " and ".join(f"{unit} in {label}" for unit, label in units.items())
            raise FleetlifeError(f"The ages of part '{part}' are {found}. Convert them to one unit.")
    named = sorted({log.age_unit for log in logs if log.age_unit})
    if len(named) > 1 and not all(project.settings.for_part(part).age_unit for part in by_part):
        text = f"The headers give ages in {' and '.join(named)}. Set `age_unit` for each part."
        notes.append(Note("warning", text))
    if len(named) == 1 and (own := project.settings.age_unit) and not named[0].startswith(own.lower()):
        text = f"The headers give ages in {named[0]}, and `age_unit` is {own}. The numbers are not converted."
        notes.append(Note("warning", text))
    if not any("age" in log.columns for log in logs):
        return "days"
    return named[0] if len(named) == 1 else None


def check_parts(logs: Sequence[Source], notes: list[Note]) -> None:
    logged, read = ({part for log in logs if log.table == table for part in log.parts if part}
                    for table in ("operating", "measurements"))  # fmt: skip
    if logged == {DEFAULT_PART} and read - logged:
        raise FleetlifeError(
            f"The measurements name parts ({quoted(sorted(read), 3)}) and the operating log does not. "
            "Give the log a part column or `inputs.operating.part`, or set "
            "`inputs.measurements.columns: {part: null}`."
        )
    if logged and (unlogged := sorted(read - logged)):
        text = f"Parts with readings but no rows in the operating log: {quoted(unlogged)}. Check their names."
        notes.append(Note("warning", text))
    spellings = defaultdict(list)
    for part in sorted(logged | read):
        spellings[plain(part)].append(part)
    if alike := [part for names in spellings.values() if names[1:] for part in names]:
        text = f"Parts with similar names are kept apart: {quoted(alike)}. If they are one, write them alike."
        notes.append(Note("warning", text))


def note_plan(tasks: Sequence[PartTask], notes: list[Note]) -> None:
    exports = [export for task in tasks for export, _ in (*task.operating, *task.measurements)]
    if later := sorted({export.label for export in exports if export.is_later}):
        text = "made after `as_of`, so its later rows, and any that restate earlier exports, are left out."
        notes.append(Note("assumption", f"{some(later, 1)}: {text}"))


def part_tasks(
    project: Project,
    logs: Sequence[Source],
    limits: dict[str, list[Limit]],
    as_of: date,
    age_unit: str | None,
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
    for name, own in sorted(shares.items()):
        settings = project.settings.for_part(name, age_unit)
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
                project.settings.inputs.operating.exports, name in dropped,
            )
        )  # fmt: skip
    return tasks


def _dropped_parts(logs: Sequence[Source]) -> set[str]:
    """Parts that a later export leaves out, though it lists most of the others that came with them."""
    dropped: set[str] = set()
    seen_later: set[str] = set()
    listed_later: set[str] = set()
    for log in reversed(logs):
        running = {part for part, share in log.parts.items() if share.has_running}
        # An export of one part is that part's update, not a roll call of the fleet.
        if len(listed_later) > 1 and 2 * len(running & listed_later) >= len(running):
            dropped |= running - seen_later
        seen_later |= log.parts.keys()
        listed_later |= running
    return dropped
