"""The fleet timeline."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Floats, Ints
from fleetlife._base.messages.templates import phrase
from fleetlife._report.addresses import unit_address
from fleetlife._report.formats import month_name, words
from fleetlife._report.plots.chart import (
    BLUE,
    INK,
    VERMILION,
    Axis,
    Dots,
    Marker,
    Plot,
    Rule,
    shortened,
    thinned,
    time_label,
)
from fleetlife._report.tasks import deadline, maintenance_task
from fleetlife._results.outputs.of_units import Units
from fleetlife._results.outputs.words import ACTIONS, OVERDUE

# As many as stay legible.
_MOST_ROWS, _MOST_IN_A_ROW, _MOST_MONTHS = 30, 25, 8
# As shares of the axis: how near marks may be before they overprint, and how far back it reaches.
_NEAR, _EDGE = 1 / 150, 0.08


def timeline(units: Units, as_of: pd.Timestamp, horizon_days: int) -> tuple[Plot | None, Units]:
    """What falls due within the horizon, a row to a host (else a part). Also gives the units marked."""
    units = units[units.action != ACTIONS.confirm_status]
    by = "host" if (units.host != "").any() else "part"
    dated = np.isfinite(units.days_left).any()
    if not (dated or len(set(units.age_unit)) == 1):
        return None, units[:0]
    maintain, inspect = (
        _when(units, kind, as_of if dated else None) for kind in ("maintenance", "inspection")
    )
    inspect[units.superseded] = np.nan
    end = float(horizon_days if dated else np.fmax.reduce(np.r_[maintain, inspect], initial=0))
    names = getattr(units, by)
    first = np.fmin(maintain, inspect)
    soonest = np.argsort(first, kind="stable")[: np.sum(first <= end)]
    rows = pd.Index([name for name in dict.fromkeys(names[soonest]) if name][:_MOST_ROWS])
    if len(rows) < 2 or not end > 0:
        return None, units[:0]
    place = rows.get_indexer(names)
    late = (units.due == OVERDUE) & (maintain <= 0)

    due = soonest[place[soonest] >= 0]
    crowded = pd.Series(due).groupby(place[due]).cumcount().to_numpy() >= _MOST_IN_A_ROW
    place[due[crowded]] = -1

    def dots(at: Floats, label: str, colour: str, marker: Marker, size: float) -> Dots:
        shown = np.flatnonzero((at <= end) & (place >= 0))
        links = list(_links(units[shown], marker == "|"))
        return Dots(
            at[shown].clip(-_EDGE * end),
            place[shown] + _lanes(at[shown] / end, place[shown]),
            label,
            colour,
            marker,
            size=size,
            links=links,
        )

    across = Axis(time_label(phrase("Further operating time"), units.age_unit[0]), -0.1 * end, 1.01 * end)
    if dated:
        across = Axis(phrase("Date"), across.low, across.high, ticks=_months(as_of, horizon_days))
    plot = Plot(
        phrase("Fleet timeline"),
        phrase(
            "Each mark is a task of one unit: point at it for its name, or choose it to open the unit. "
            "It shows {shown:count} of the {due:count} due within the horizon, the soonest first. "
            "Anything long overdue stands at the left edge.",
            shown=np.sum(~crowded),
            due=len(soonest),
        ),
        across,
        Axis("", len(rows) - 0.4, -0.6, ticks=[(float(at), shortened(row)) for at, row in enumerate(rows)]),
        [
            Rule("x", 0, phrase("the report's date") if dated else phrase("now"), dashes=":"),
            dots(inspect, phrase("inspection"), INK, "|", 8),
            dots(np.where(late, np.nan, maintain), phrase("maintenance or review"), BLUE, "o", 5),
            dots(np.where(late, maintain, np.nan), phrase("overdue"), VERMILION, "x", 5.5),
        ],
    )
    return plot, units[due[~crowded]]


def _lanes(at: Floats, row: Ints) -> Floats:
    """Return how far to move each mark up or down in its row, so that those of one date can all be seen."""
    together = pd.Series(at).groupby([row, np.round(at.clip(-_EDGE) / _NEAR)])
    number, marks = together.cumcount().to_numpy(), together.transform("size").to_numpy()
    return (number - (marks - 1) / 2) * np.minimum(0.33, 0.7 / np.maximum(marks - 1, 1))


def _when(units: Units, kind: str, as_of: pd.Timestamp | None) -> Floats:
    if as_of:
        return (getattr(units, f"next_{kind}") - as_of.to_datetime64()) / np.timedelta64(1, "D")
    further = getattr(units, f"next_{kind}_in")
    return np.where(further <= units.horizon, further, np.nan)


def _months(as_of: pd.Timestamp, days: int) -> list[tuple[float, str]]:
    starts = pd.date_range(as_of, as_of + pd.Timedelta(days, "D"), freq="MS")
    return [
        ((day - as_of).days, f"{month_name(day)} {day.year}")
        for day in starts[thinned(len(starts), _MOST_MONTHS)]
    ]


def _links(units: Units, inspection: bool) -> Iterator[tuple[str, str]]:
    for unit in units:
        if inspection:
            due = deadline(unit.next_inspection, unit.next_inspection_in, unit.age_unit)
            task = f"{words(ACTIONS.inspect)} {due}"
        else:
            due = deadline(unit.next_maintenance, unit.next_maintenance_in, unit.age_unit)
            task = f"{words(maintenance_task(unit))} {due}"
        yield f"{unit.part} {unit.unit}: {task}", unit_address(unit.part, unit.unit)
