"""Gives each part the limits that its files hold, and checks every limit against the data."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from fleetlife._base.messages import on_limits, on_names
from fleetlife._fleet.tables import counts_in, limits_in
from fleetlife._fleet.validated import PartEntry, read_part
from fleetlife._ingest.cells.vocabulary import AGE_UNITS
from fleetlife._ingest.store import Source, read_shares
from fleetlife._ingest.tables.counters import counts_read, limit_in, limits_read
from fleetlife._settings.assessing import Declared
from fleetlife._settings.life_limits import AGE, INSPECT, LifeLimit, counter_name
from fleetlife._settings.project import Settings
from fleetlife._validate.context import Context
from fleetlife._validate.exports import in_order
from fleetlife._validate.spelling import loose_matches
from fleetlife._validate.typed_rows import read_as

_TABLE = "life_limits"


def limits_in_columns(counters: Iterable[str]) -> list[LifeLimit]:
    """Return the limits under the usual headers, among the further columns of a log."""
    return list(filter(None, map(limit_in, limits_in(counters))))


def with_life_limits(
    parts: Sequence[PartEntry], sources: Sequence[Source], settings: Settings, context: Context
) -> list[PartEntry]:
    known = _known_counters(parts, sources, settings)
    _check_settings(settings, known, sources)
    tabled, declared = defaultdict(list), defaultdict[str, dict[str, float]](dict)
    for part, limit, figures in _tabled(sources, [one.name for one in parts], known, context):
        tabled[part].append(limit)
        declared[part] |= figures
    entries = []
    for entry in parts:
        if limits := [*limits_in_columns(entry.counters), *tabled[""], *tabled[entry.name]]:
            entry = entry.model_copy(update={"life_limits": limits})
        if figures := declared[""] | declared[entry.name]:
            entry = entry.model_copy(update={"declared": Declared(**figures)})
        own = settings.parts[entry.name].life_limits if entry.name in settings.parts else ()
        if serials := {one.unit for one in (*tabled[entry.name], *own) if one.unit}:
            entry = _with_serials_as_logged(entry, serials, own, context)
        entries.append(entry)
    return entries


def _known_counters(parts: Sequence[PartEntry], sources: Sequence[Source], settings: Settings) -> set[str]:
    """A usual counter that the data lack is no error: the units are then listed as unknown."""
    read = {name for source in sources for name, _ in counts_read(source.columns)}
    read |= {name for entry in parts for name, _ in counts_in(entry.counters)}
    age_units = (counter_name(one.age_unit or AGE) for one in (settings, *settings.parts.values()))
    return {AGE, *AGE_UNITS.values(), *read, *age_units}


def _check_settings(settings: Settings, known: Collection[str], sources: Sequence[Source]) -> None:
    for place, own in (("", settings), *((f"parts.{name}.", one) for name, one in settings.parts.items())):
        counted = {f"life_limits.{at}": one.counter for at, one in enumerate(own.life_limits)}
        for key, name in (counted | ({"ages_by": own.ages_by.counter} if own.ages_by else {})).items():
            if name not in known:
                cure = on_names.suggestion(name, sorted(known))
                raise on_limits.unknown_counter_in_settings(setting=place + key, name=name, suggestion=cure)
    logs = [source for source in sources if source.table == "operating"]
    for name in sorted({*settings.limit_columns} - {one for log in logs for one in limits_read(log.columns)}):
        headers = [header for log in logs for header in (*log.spare, *limits_read(log.columns))]
        raise on_limits.unknown_limit_column(name=name, suggestion=on_names.suggestion(name, headers))


def _tabled(
    sources: Sequence[Source], parts: list[str], counters: Collection[str], context: Context
) -> Iterator[tuple[str, LifeLimit, dict[str, float]]]:
    """Yield each row's part, limit and declared figures.

    Those of a later edition come later, and so stand.
    """
    for source, _ in in_order([one for one in sources if one.rows], _TABLE):
        rows = read_shares(context.ingested, source.parts.values()).sort_values("row")
        names = pd.Index(rows["part"].cat.categories.difference([""]), dtype=object)
        spelt = loose_matches(names, pd.Index(parts, dtype=object))
        seen: dict[tuple[object, ...], tuple[int, LifeLimit]] = {}
        for row in rows.to_dict("records"):
            place: dict[str, Any] = {"file": source.label, "row": row["row"]}
            part, limit = spelt.get(row["part"], row["part"]), read_as(LifeLimit, row, place)
            if part and part not in parts:
                raise on_limits.unknown_part(**place, name=part, suggestion=on_names.suggestion(part, parts))
            if limit.counter not in counters:
                cure = on_names.suggestion(limit.counter, sorted(counters))
                raise on_limits.unknown_counter(**place, name=limit.counter, suggestion=cure)
            key = (
                part,
                limit.unit,
                limit.counter,
                limit.since,
                limit.task,
                limit.task == INSPECT and limit.limit,
            )
            other, earlier = seen.setdefault(key, (row["row"], limit))
            if earlier.limit and limit.limit and earlier.limit != limit.limit:
                raise on_limits.limit_twice(**place, other=other)
            yield part, limit, read_as(Declared, row, place).model_dump(exclude_none=True)


def _with_serials_as_logged(
    entry: PartEntry, serials: set[str], of_settings: Sequence[LifeLimit], context: Context
) -> PartEntry:
    logged = pd.Index(read_part(context.validated, entry).operating["unit"].unique(), dtype=object)
    spelt = loose_matches(pd.Index(sorted(serials - {one.unit for one in of_settings}), dtype=object), logged)
    limits = [
        one.model_copy(update={"unit": spelt.get(one.unit or "", one.unit)}) for one in entry.life_limits
    ]
    findings = list(entry.findings)
    if strangers := sorted(serials - {*logged, *spelt}):
        findings.append(on_limits.limited_units_unknown(serials=strangers).of_part(entry.name))
    return entry.model_copy(update={"life_limits": limits, "findings": findings})
