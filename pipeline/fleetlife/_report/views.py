"""What the page's script needs to show a unit or a host. Figures are worded here, and only drawn there."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from fleetlife._base.arrays import Floats, Ints
from fleetlife._base.messages import on_dates
from fleetlife._base.messages.templates import phrase
from fleetlife._base.wording import percent, unit_name
from fleetlife._fleet.tables import FAILED, INSTALLED, REMOVED, RENEWED
from fleetlife._report.addresses import part_anchor
from fleetlife._report.formats import (
    MISSING,
    age,
    at_least,
    basis,
    chance,
    day,
    known,
    number,
    whole,
    with_unit,
    words,
)
from fleetlife._report.plots.wear import shown_as
from fleetlife._report.table_files import rounded
from fleetlife._report.tasks import deadline, limit_bar, maintenance_task, next_task, task_cells, work_task
from fleetlife._results.by_unit import ParameterViews, UnitViews
from fleetlife._results.fleet_result import FleetResult
from fleetlife._results.outputs.of_units import Hosts, Units
from fleetlife._results.outputs.words import ACTIONS, DUE_BASES
from fleetlife._results.part_result import PartResult

# A fleet of up to so many units has a view of each. With so many readings in all, they take under 8 MB.
_ALL_UNITS, _MOST_READINGS = 3000, 250_000
_HOST_EVENTS, _TASKS_OF_HOSTS = 30, 20_000


def viewed_rows(units: Units, named: Iterable[tuple[str, str]], listed: int) -> Ints:
    """Those of the due list, and any other part and unit that the page names."""
    if len(units) <= _ALL_UNITS:
        return np.arange(len(units))
    wanted = set(named)
    others = [at for at, key in enumerate(zip(units.part, units.unit, strict=True)) if key in wanted]
    return np.union1d(np.arange(listed), np.array(others, dtype=int))


def views(fleet: FleetResult, rows: Ints, hosts: Hosts, sectioned: Iterable[str]) -> dict[str, Any]:
    units, by_part = list(fleet.units[rows]), defaultdict(list)
    for unit in units:
        by_part[unit.part].append(unit)
    shown: dict[tuple[str, str], dict[str, Any]] = {}
    ends = []
    for name, own in by_part.items():
        part, details = fleet.parts[name], fleet.views_of(name)
        shown |= {(name, unit.unit): _unit(unit, part) for unit in own}
        tasks = part.plan.tasks[pd.Index(part.plan.tasks.unit).isin([unit.unit for unit in own])]
        governing = set(tasks.governing_limits)
        for place, task in enumerate(tasks):
            shown[name, task.unit]["tasks"].append(task_cells(task))
            if task.counter and not task.repeat:
                shown[name, task.unit]["bars"].append(limit_bar(task, place in governing))
        if details:
            for serial, more in _details(
                part, details, [unit.unit for unit in own], _MOST_READINGS // len(units)
            ):
                shown[name, serial] |= more
            ends += _host_events(name, details) if len(hosts) else []
    anchored = set(sectioned)
    return {
        "units": [shown[unit.part, unit.unit] for unit in units],
        "parts": {name: _part(fleet.parts[name], name in anchored) for name in by_part},
        "hosts": _hosts(fleet, hosts, units, ends),
        "whole": len(units) == len(fleet.units),
    }


def as_script(value: Any) -> Markup:
    """JSON that no text of the user's can break out of."""
    return Markup(json.dumps(value, separators=(",", ":"), ensure_ascii=False).replace("<", "\\u003c"))


def _part(part: PartResult, has_section: bool) -> dict[str, Any]:
    limits = {
        one.name: [
            [at for at in (one.lower_limit, one.upper_limit) if at is not None],
            one.maintain_at,
            shown_as(one),
        ]
        for one in (part.wear.parameters if part.wear else ())
    }
    return {
        "address": f"#{part_anchor(part.name)}" if has_section else "",
        "ageUnit": unit_name(part.settings.age_unit) or phrase("units of the log"),
        "gamma": percent(part.settings.gamma),
        "limits": limits,
    }


def _unit(unit: Any, part: PartResult) -> dict[str, Any]:
    def time(figure: str) -> str:
        return with_unit(figure, unit.age_unit)

    def when(task: str, date: Any, further: float) -> str:
        return (
            f"{task} {deadline(date, further, unit.age_unit)}".strip()
            if known(date) or known(further)
            else ""
        )

    inspection = when("", unit.next_inspection, unit.next_inspection_in)
    sooner = unit.failure_before_maintenance < unit.failure_probability
    facts = [
        phrase("{age} on {day}", age=time(age(unit.age)), day=day(unit.date)),
        when(words(maintenance_task(unit)), unit.next_maintenance, unit.next_maintenance_in),
        phrase("none before its maintenance") if inspection and unit.superseded else inspection,
        time(at_least(unit.gamma_residual_life_lower)),
        time(number(unit.gamma_residual_life)),
        time(number(unit.mean_residual_life)),
        chance(unit.failure_probability),
        chance(unit.failure_before_maintenance) if sooner else "",
        time(age(unit.life_left)) if not unit.life_left < 0 else words("none"),
        time(number(unit.usage_per_day)) if unit.usage_source != "calendar" else "",
        unit.group,
        basis(unit.basis),
        with_unit(at_least(unit.storage_life_lower), "years"),
    ]
    marks = {
        "age": unit.age,
        "due": unit.next_maintenance_in,
        "horizon": unit.horizon,
    }
    return {
        "part": unit.part,
        "unit": unit.unit,
        "host": unit.host,
        "state": "" if unit.service_state == INSTALLED else words(unit.service_state),
        "task": next_task(unit),
        "tasks": [],
        "bars": [],
        "why": [unit.reason, *_notes(unit, part)],
        "facts": ["" if fact == MISSING else fact for fact in facts],
        **{name: float(f"{at:.7g}") for name, at in marks.items() if known(at)},
    }


def _notes(unit: Any, part: PartResult) -> Iterator[str]:
    """How the rule becomes a date."""
    further, days = unit.next_maintenance_in, part.settings.lead_time_days
    if known(further) and unit.due_basis != DUE_BASES.past_limit:
        has_date = known(unit.next_maintenance) and further > 0 and unit.usage_per_day > 0
        usage = unit.usage_per_day if has_date and unit.usage_source != "calendar" else None
        due = with_unit(age(unit.age + further), unit.age_unit)
        yield str(
            on_dates.how_it_is_dated(age=due, further=further, usage=usage, days=days, age_unit=unit.age_unit)
        )
    if unit.half_life_inspection_in > 0 and not unit.superseded:
        yield str(on_dates.check_by_hand(further=unit.half_life_inspection_in, age_unit=unit.age_unit))
    if unit.count > 1:
        yield phrase("This row stands for {units:# unit|# units}.", units=unit.count)


def _details(
    part: PartResult, details: UnitViews, serials: list[str], most_readings: int
) -> Iterator[tuple[str, dict[str, Any]]]:
    events, faults, chances = details.events, details.faults, details.chances
    most = max(most_readings // max(len(details.parameters), 1), 1)
    for serial, row in zip(serials, pd.Index(part.units.unit).get_indexer(serials), strict=True):
        own, ahead = _span(events.unit, serial), _span(chances.row, row)
        history = zip(*(getattr(events, name)[own] for name in ("date", "age", "event", "host")), strict=True)
        found: dict[str, Any] = {
            "history": [[day(_day(date)), age(at), _event(event), host] for date, at, event, host in history],
            "readings": [plot for one in details.parameters if (plot := _readings(one, row, most))],
        }
        if (faulty := _span(faults.unit, serial)).stop > faulty.start:
            found["faults"] = [
                [one.code, whole(one.rows), day(one.first), day(one.last), age(one.age)]
                for one in faults[faulty]
            ][::-1]
        if ahead.stop > ahead.start:
            found["chance"] = _figures(4, chances.further[ahead], chances.chance[ahead])
            found["isBound"] = bool(chances.is_bound[ahead.start])
        yield serial, found


def _span(keys: np.ndarray, key: Any) -> slice:
    return slice(keys.searchsorted(key), keys.searchsorted(key, side="right"))


def _day(date: np.datetime64) -> str:
    return MISSING if np.isnat(date) else str(date)[:10]


def _event(event: str) -> str:
    """What follows a colon is the user's own name for a mode or a parameter."""
    kind, colon, name = event.partition(": ")
    return words(kind) + colon + name


def _figures(digits: int, *columns: Floats) -> list[list[float | None]]:
    values = rounded(np.array(columns), digits)
    return list(np.where(np.isnan(values), np.array(None), values).tolist())


def _readings(parameter: ParameterViews, row: int, most: int) -> dict[str, Any] | None:
    readings, bands = parameter.readings, parameter.bands
    own, ahead = _span(readings.row, row), _span(bands.row, row)
    if own.stop == own.start:
        return None
    own = slice(max(own.start, own.stop - most), own.stop)
    return {
        "name": parameter.name,
        "read": _figures(6, readings.age[own], readings.value[own]),
        "wild": np.flatnonzero(readings.wild[own]).tolist(),
        "band": _figures(6, bands.age[ahead], bands.low[ahead], bands.median[ahead], bands.high[ahead]),
    }


def _host_events(part: str, details: UnitViews) -> list[tuple[str, ...]]:
    events = details.events
    ended = [event.startswith((FAILED, REMOVED, RENEWED)) for event in events.event]
    at = np.flatnonzero(np.array(ended, dtype=bool) & (events.host != ""))
    columns = events.host[at], map(_day, events.date[at]), events.unit[at], events.event[at]
    return [(host, date, part, unit, event) for host, date, unit, event in zip(*columns, strict=True)]


def _hosts(fleet: FleetResult, hosts: Hosts, units: list[Any], ends: list[tuple[str, ...]]) -> list[Any]:
    carried, history = defaultdict[str, list[int]](list), defaultdict[str, list[Any]](list)
    for place, unit in enumerate(units):
        if unit.action != ACTIONS.confirm_status:
            carried[unit.host].append(place)
    for host, date, part, serial, event in sorted(ends, key=lambda event: event[1], reverse=True):
        if len(history[host]) < _HOST_EVENTS:
            history[host].append([day(date), part, serial, _event(event)])
    work, planned = fleet.work[pd.Index(fleet.work.host).isin(hosts.host)], defaultdict[str, list[Any]](list)
    tasks, place = Counter(work.host), pd.Series(work.host).groupby(work.host).cumcount().to_numpy()
    for row in work[place < _TASKS_OF_HOSTS // max(len(hosts), 1)]:
        planned[row.host].append(
            [day(row.date), words(work_task(row)), row.part, row.unit, day(row.due_date)]
        )
    totals = pd.Series(fleet.units.host[fleet.units.action != ACTIONS.confirm_status]).value_counts()
    return [
        {
            "host": host.host,
            "first": [host.part, host.unit],
            "facts": [
                whole(host.elements),
                day(host.next_maintenance),
                day(host.needed_inspection),
                chance(host.failure_probability),
            ],
            "work": planned[host.host],
            "laterTasks": tasks[host.host] - len(planned[host.host]),
            "units": carried[host.host],
            "unlisted": int(totals[host.host]) - len(carried[host.host]),
            "history": history[host.host],
        }
        for host in hosts
    ]
