"""From the archive: how each verdict and bound has moved, and the last forecast beside what happened."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fleetlife._report.issued import check_intact, provenance_of
from fleetlife._report.table_files import read_csv
from fleetlife._report.tables import part_rows
from fleetlife._results.fleet_result import FleetResult
from fleetlife._settings.project import Settings

_EARLIER_REPORTS = 7  # with the present one, as many columns as the page holds
_COLUMNS = ("part", "verdict", "supported_extension", "b10_lower", "failures", "oldest_age")


@dataclass(frozen=True)
class Trend:
    dates: list[str]  # oldest first, and this report's last
    parts: dict[str, list[dict[str, Any] | None]]  # its row of parts.csv at each, if it had one
    forecasts: list[dict[str, Any]]  # part, expected and happened, since the date before this
    unreadable: list[str]


def trend(archived: Sequence[Path], fleet: FleetResult) -> Trend | None:
    """`archived` has the last report of each date, oldest first."""
    earlier, unreadable, forecast = {}, [], None
    for folder in archived[-_EARLIER_REPORTS - 1 :]:
        try:
            if (as_of := provenance_of(folder)["as_of"]) < fleet.as_of.isoformat():
                check_intact(folder, "parts.csv", "forecast.csv")
                rows = read_csv(folder / "parts.csv", _COLUMNS).set_index("part").to_dict("index")
                forecast = _expected(folder, date.fromisoformat(as_of), fleet.as_of)
                earlier[as_of] = rows
        except (OSError, ValueError, KeyError, TypeError):
            unreadable.append(folder.name)
    if forecast is None:
        return None
    now = {name: vars(row) for name, row in part_rows(fleet).items()}
    tables, names = [*earlier.values(), now], [part.name for part in fleet.by_attention]
    before = tables[-2]
    return Trend(
        dates=[*earlier, fleet.as_of.isoformat()],
        parts={
            name: [table.get(name) for table in tables] for name in names if fleet.parts[name].life_in_use
        },
        forecasts=[
            {
                "part": name,
                "expected": forecast[name],
                "happened": now[name]["failures"] - before[name]["failures"],
            }
            for name in names
            if name in forecast and now[name]["failures"] is not None
        ],
        unreadable=unreadable,
    )


def _expected(folder: Path, then: date, now: date) -> dict[str, float]:
    """By part, the failures that it forecast up to `now`, where its horizon reached that far."""
    rows = read_csv(folder / "forecast.csv", ("part", "month", "failures")).dropna()
    settings = provenance_of(folder)["settings"]
    usual = settings.get("horizon_days", Settings.model_fields["horizon_days"].default)
    days = [settings.get("parts", {}).get(name, {}).get("horizon_days", usual) for name in rows["part"]]
    first, last = (pd.Timestamp(day) + pd.Timedelta(1, "D") for day in (then, now))
    month, horizon = pd.to_datetime(rows["month"], format="%Y-%m"), first + pd.to_timedelta(days, "D")
    begin, end = month.clip(lower=first), np.minimum(month + pd.offsets.MonthBegin(), horizon.to_numpy())
    expected = rows["failures"] * ((last - begin) / (end - begin)).clip(0, 1)
    return dict(expected[horizon >= last].groupby(rows["part"]).sum())
