"""Checks the plan of usage against the fleet, and hands it on with the hosts' meters."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from fleetlife._base.calendar import day_in_words, from_days, in_days
from fleetlife._base.errors import FileRefusal, FleetlifeError, unknown_name
from fleetlife._base.frames import read_frame
from fleetlife._fleet.tables import METERS, PLAN, empty_table
from fleetlife._fleet.validated import Manifest, read_part
from fleetlife._ingest.cells.vocabulary import plain
from fleetlife._ingest.store import PLAN_FILE
from fleetlife._project.folder import Project
from fleetlife._settings.project import Settings
from fleetlife._validate.records.meters import Meters

_MONTHS, _MONTH = 24, 30.0
_HOURS_IN_A_DAY = 24


def recent_meters(meters: Meters | None) -> pd.DataFrame:
    """Each host's total month by month, back from its last reading, as far as its readings go."""
    if meters is None or meters.hosts.empty:
        return empty_table(METERS)
    days = pd.Series(meters.day).groupby(meters.host)
    first, last = days.min().to_numpy()[:, None], days.max().to_numpy()[:, None]
    day = np.maximum(last - _MONTH * np.arange(_MONTHS, -1, -1), first)
    table = pd.DataFrame({"host": meters.hosts.repeat(_MONTHS + 1), "day": day.ravel()}).drop_duplicates()
    dates = from_days(table["day"].to_numpy())
    return table.assign(day=in_days(dates), total=meters.at(table["host"].to_numpy(), dates)[0])


def checked_plan(project: Project, manifest: Manifest) -> pd.DataFrame:
    """With a row for each part that a period applies to. Also checks the hosts of `last_check`."""
    settings, path = project.settings, project.ingested / PLAN_FILE
    checked = {host for one in (settings, *settings.parts.values()) for host in one.last_check}
    if not (path.exists() or checked):
        return empty_table(PLAN)
    carried = pd.DataFrame(list(_hosts_and_parts(project, manifest)), columns=["host", "part", "age_unit"])
    hosts = sorted(set(carried["host"]))
    if unknown := sorted(checked - set(hosts)):
        raise FleetlifeError(f"params.yaml, `last_check`: {unknown_name('host', unknown[0], hosts)}")
    _check_dates(settings, manifest)
    if not path.exists():
        return empty_table(PLAN)
    rows = read_frame(path)
    rows["host"] = _as_spelt(rows, "host", hosts)
    rows["part"] = _as_spelt(rows, "part", ["", *(entry.name for entry in manifest.parts)])
    rows = rows.merge(carried.dropna(subset="age_unit"), on="host", suffixes=("_named", ""))
    rows = rows[(rows["part_named"] == "") | (rows["part_named"] == rows["part"])]
    rows = rows.sort_values(["part", "host", "begin", "row"], kind="stable")
    _check_usage(rows)
    _check_overlaps(rows)
    return rows[list(PLAN)]


def _hosts_and_parts(project: Project, manifest: Manifest) -> Iterator[tuple[str, str, str | None]]:
    """A part on a calendar clock has no unit of usage."""
    for entry in manifest.parts:
        own = manifest.part_settings(project.settings, entry)
        for host in set(read_part(project.validated, entry).operating["host"]) - {""}:
            yield host, entry.name, None if own.clock == "calendar" else own.age_unit or ""


def _check_dates(settings: Settings, manifest: Manifest) -> None:
    for one in (settings, *settings.parts.values()):
        for host, day in one.last_check.items():
            if day > manifest.as_of and not settings.as_of:
                raise FleetlifeError(
                    f"params.yaml, `last_check`: that of {host}, on {day}, is after the newest data. "
                    "Correct it, or set `as_of`."
                )


def _refusal(row: pd.Series, text: str) -> FleetlifeError:
    return FileRefusal(f"{row['file']}, row {row['row']}", text)


def _as_spelt(rows: pd.DataFrame, column: str, known: Collection[str]) -> pd.Series:
    spelt = {plain(name): name for name in known}
    names = rows[column].map(lambda name: name if name in known else spelt.get(plain(name)))
    for _, row in rows[names.isna()].iterrows():
        raise _refusal(row, unknown_name(column, row[column], filter(None, known)))
    return names


def _check_usage(rows: pd.DataFrame) -> None:
    for _, row in rows[(rows["age_unit"] == "hours") & (rows["usage"] > _HOURS_IN_A_DAY)].iterrows():
        raise _refusal(row, f"a day has no {row['usage']:g} hours. Give the usage in one day.")
    working = rows[(rows["usage"] > 0) & (rows["age_unit"] != "")]
    mixed = working.groupby(["file", "row"])["age_unit"].transform("nunique") > 1
    for _, row in working[mixed].iterrows():
        raise _refusal(
            row,
            f"the parts on {row['host']} age in different units. Give a row for each, with a `part` column.",
        )


def _check_overlaps(rows: pd.DataFrame) -> None:
    earlier = rows.groupby(["part", "host"])[["end", "file", "row"]].shift()
    for at in np.flatnonzero(rows["begin"] < earlier["end"]):
        row, other = rows.iloc[at], earlier.iloc[at]
        where = f"row {other['row']:.0f}" + (f" of {other['file']}" if other["file"] != row["file"] else "")
        raise _refusal(
            row,
            f"{row['host']}'s period from {day_in_words(row['begin'])} overlaps that in {where}. "
            "A period includes its last day; correct the dates.",
        )
