"""Checks the plan of usage against the fleet, and hands it on with the hosts' meters."""

from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd

from fleetlife._base.calendar import day_in_words, from_days, in_days
from fleetlife._base.frames import read_frame
from fleetlife._base.messages import on_limits, on_names, on_validation
from fleetlife._fleet.tables import METERS, PLAN, counts_in, empty_table
from fleetlife._fleet.validated import Manifest, PartEntry, read_part
from fleetlife._ingest.cells.vocabulary import plain
from fleetlife._ingest.store import PLAN_FILE
from fleetlife._settings.life_limits import counter_name
from fleetlife._settings.reading import ClockSettings
from fleetlife._validate.context import Context
from fleetlife._validate.records.meters import Meters

_MONTHS, _MONTH_DAYS = 24, 30.0  # two years of readings, so that each season is seen twice
_HOURS_IN_A_DAY = 24


def recent_meters(meters: Meters | None) -> pd.DataFrame:
    """Return each host's total for each month back from its last reading, as far as its readings go."""
    if meters is None or meters.hosts.empty:
        return empty_table(METERS)
    days = pd.Series(meters.day).groupby(meters.host)
    first, last = days.min().to_numpy()[:, None], days.max().to_numpy()[:, None]
    day = np.maximum(last - _MONTH_DAYS * np.arange(_MONTHS, -1, -1), first)
    table = pd.DataFrame({"host": meters.hosts.repeat(_MONTHS + 1), "day": day.ravel()}).drop_duplicates()
    dates = from_days(table["day"].to_numpy())
    return table.assign(day=in_days(dates), total=meters.at(table["host"].to_numpy(), dates)[0])


def checked_plan(
    context: Context,
    manifest: Manifest,
    clock_of: Callable[[PartEntry], ClockSettings],
    last_checks: Sequence[Mapping[str, date]],
) -> pd.DataFrame:
    """Return the plan with a row for each part that a period applies to. Also check each `last_check`."""
    path = context.ingested / PLAN_FILE
    checks = [pair for by_host in last_checks for pair in by_host.items()]
    if not (path.exists() or checks):
        return empty_table(PLAN)
    carried = pd.DataFrame(
        [
            (host, entry.name, _unit_of_usage(clock))
            for entry, clock in zip(manifest.parts, map(clock_of, manifest.parts), strict=True)
            for host in set(read_part(context.validated, entry).operating["host"]) - {""}
        ],
        columns=["host", "part", "age_unit"],
    )
    hosts = sorted(set(carried["host"]))
    for host in sorted({host for host, _ in checks} - set(hosts)):
        raise on_validation.unknown_checked_host(host=host, suggestion=on_names.suggestion(host, hosts))
    for host, day in checks:
        if day > manifest.as_of and not context.as_of:
            raise on_validation.check_after_data(host=host, date=day)
    if not path.exists():
        return empty_table(PLAN)
    rows = read_frame(path)
    rows["host"] = _as_spelt(rows, "host", hosts)
    rows["part"] = _as_spelt(rows, "part", ["", *(entry.name for entry in manifest.parts)])
    rows = rows.merge(carried.dropna(subset="age_unit"), on="host", suffixes=("_named", ""))
    rows = rows[(rows["part_named"] == "") | (rows["part_named"] == rows["part"])]
    rows = _on_counters(rows, manifest).sort_values(
        ["part", "host", "counter", "begin", "row"], kind="stable"
    )
    rows = rows.reset_index(drop=True)
    _check_usage(rows)
    _check_overlaps(rows)
    return rows[list(PLAN)]


def _on_counters(rows: pd.DataFrame, manifest: Manifest) -> pd.DataFrame:
    """Keep the rows for a counter that the part has, with "" for its age. A sole usage is else of the age."""
    further = {(entry.name, name) for entry in manifest.parts for name, _ in counts_in(entry.counters)}
    is_further = np.array(
        [pair in further for pair in zip(rows["part"], rows["counter"], strict=True)], dtype=bool
    )
    is_age = (
        rows["is_sole"] | (rows["counter"] == "") | (rows["counter"] == rows["age_unit"].map(counter_name))
    )
    used = is_further | is_age
    for _, row in rows[
        ~used.groupby([rows["file"], rows["row"], rows["counter"]]).transform("any").astype(bool)
    ].iterrows():
        raise on_limits.unknown_counter_in_plan(file=row["file"], row=row["row"], name=row["counter"])
    counter = rows["counter"].where(is_further, "")
    return rows.assign(counter=counter, age_unit=counter.where(is_further, rows["age_unit"]))[used]


def _unit_of_usage(clock: ClockSettings) -> str | None:
    """Return "" where the unit is unknown, and None for a calendar clock, on which usage has no effect."""
    return None if clock.clock == "calendar" else clock.age_unit or ""


def _as_spelt(rows: pd.DataFrame, column: str, known: Collection[str]) -> pd.Series:
    spelt = {plain(name): name for name in known}
    names = rows[column].map(lambda name: name if name in known else spelt.get(plain(name)))
    for _, row in rows[names.isna()].iterrows():
        suggestion = on_names.suggestion(row[column], filter(None, known))
        raise on_validation.unknown_name_in_plan(
            **row[["file", "row"]], role=column, name=row[column], suggestion=suggestion
        )
    return names


def _check_usage(rows: pd.DataFrame) -> None:
    for _, row in rows[(rows["age_unit"] == "hours") & (rows["usage"] > _HOURS_IN_A_DAY)].iterrows():
        raise on_validation.usage_above_a_day(file=row["file"], row=row["row"], usage=row["usage"])
    working = rows[(rows["usage"] > 0) & (rows["age_unit"] != "") & rows["is_sole"]]
    mixed = working.groupby(["file", "row"])["age_unit"].transform("nunique") > 1
    for _, row in working[mixed].iterrows():
        raise on_validation.usage_in_mixed_units(file=row["file"], row=row["row"], host=row["host"])


def _check_overlaps(rows: pd.DataFrame) -> None:
    earlier = rows.groupby(["part", "host", "counter"])[["end", "file", "row"]].shift()
    for at in np.flatnonzero(rows["begin"] < earlier["end"]):
        row, other = rows.iloc[at], earlier.iloc[at]
        raise on_validation.periods_overlap(
            **row[["file", "row", "host"]],
            date=day_in_words(row["begin"]),
            other_file=other["file"],
            other_row=int(other["row"]),
        )
