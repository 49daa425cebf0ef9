"""The fleet timeline."""

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.axes import Axes

from fleetlife._core.outputs import ACTIONS, Units
from fleetlife.report._plots.canvas import BLUE, INK, VERMILION, date_axis, shortened, svg, time_label

_MOST_ROWS = 30
_MARKS = {
    "maintenance": {"marker": "o", "color": BLUE, "markersize": 5},
    "overdue maintenance": {"marker": "X", "color": VERMILION, "markersize": 7, "markeredgewidth": 0},
    "inspection": {"marker": "|", "color": INK, "markersize": 9},
}
# Marks closer together than this share of the axis would only overprint.
_RESOLUTION = 1 / 300


def timeline(fleet: Units, as_of: pd.Timestamp, horizon_days: int) -> tuple[str, Markup] | None:
    """What falls due within the horizon, a row to a host (else a part), and what the rows are."""
    units = fleet[fleet.action != ACTIONS.confirm_status].frame()
    by = "host" if (units["host"] != "").any() else "part"
    dated = units["days_left"].notna().any()
    if dated:
        due = {kind: (units[f"next_{kind}"] - as_of).dt.days for kind in ("maintenance", "inspection")}
        end = float(horizon_days)
    elif units["age_unit"].nunique() == 1:
        due = {kind: units[f"next_{kind}_in"] for kind in ("maintenance", "inspection")}
        due = {kind: at.where(at <= units["horizon"]) for kind, at in due.items()}
        end = pd.concat(due.values()).max()
    else:
        return None
    events = pd.concat([pd.DataFrame({"row": units[by], "at": at, "kind": kind}) for kind, at in due.items()])
    events = events[(events["at"] <= end) & (events["row"] != "")].sort_values("at", kind="stable")
    rows = pd.Index(events["row"].unique()[:_MOST_ROWS])
    if len(rows) < 2 or not end > 0:
        return None
    late = (events["at"] < 0 if dated else events["at"] <= 0) & (events["kind"] == "maintenance")
    events = events.assign(
        kind=events["kind"].mask(late, "overdue maintenance"),
        at=events["at"].clip(lower=-0.08 * end),
        place=rows.get_indexer(events["row"]),
    ).query("place >= 0")
    events = events[~events.assign(at=(events["at"] / end / _RESOLUTION).round()).duplicated()]

    def position(at: np.ndarray) -> np.ndarray:
        return (as_of + pd.to_timedelta(at, unit="D")).to_numpy() if dated else at

    def draw(axes: Axes) -> None:
        for kind, marks in events.groupby("kind"):
            axes.plot(position(marks["at"].to_numpy()), marks["place"], linestyle="", label=kind)[0].set(
                **_MARKS[kind]
            )
        start, today, finish = position(np.array([-0.1 * end, 0, 1.01 * end]))
        axes.axvline(today, color=VERMILION, linestyle=":", label="the report's date" if dated else "now")
        axes.set_yticks(range(len(rows)), labels)
        axes.set(xlim=(start, finish), ylim=(len(rows) - 0.4, -0.6))
        axes.set_xlabel("Date" if dated else time_label("Further operating time", units["age_unit"].iloc[0]))
        if dated:
            date_axis(axes)

    labels = [shortened(row) for row in rows]
    return by, svg(draw, size=(10, 0.9 + 0.16 * len(rows)), left=0.3 + 0.075 * max(map(len, labels)))
