"""Follows a position on a host that has no serial numbers: each replacement there starts a new unit."""

import numpy as np
import pandas as pd

from fleetlife._base.arrays import first_of_run, last_of_run
from fleetlife._base.messages import Finding, on_fates, on_records
from fleetlife._fleet.tables import FAILED, FITTED, INSTALLED, NO_FAULT, PREVENTIVE, REMOVED, RENEWED, RETIRED
from fleetlife._validate.keys import concatenated
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.records.marks import FIRST_LIFE, MARK_COLUMNS, Followed, rows_by_part

_KEYS = ["part", "host", "position"]
# Of one day's work orders, the first of these stands for the rest.
_REPLACEMENTS = (NO_FAULT, FAILED, RETIRED, REMOVED, PREVENTIVE, RENEWED, FITTED)


def follow_positions(orders: pd.DataFrame, places: pd.DataFrame, ledger: Ledger) -> Followed:
    """`places` are from `places_of`, with `records_from` or NaT, and when the records `begin`."""
    orders = ledger.leave_out(
        orders, ~orders["event"].isin(_REPLACEMENTS).to_numpy(), on_fates.work_replaces_nothing()
    )
    events, findings = _one_event_an_occasion(orders, ledger)
    # Before the records begin, the unit that came with a host may have been replaced unseen.
    known = (
        places["installed"].notna() & ~(places["installed"] < places["records_from"]) & ~places["second_hand"]
    )
    watched = (
        places[["begin", "installed", "first_read"]]
        .max(axis=1)
        .mask(places["second_hand"], places[["installed", "records_from"]].max(axis=1))
    )
    opening = places.assign(date=places["installed"].where(known, watched), event=FITTED, mode="")
    closing = places.assign(date=places["retired"], event=RETIRED, mode="").dropna(subset="date")
    pieces = (
        opening.assign(known=known, refits=True, rank=0),
        events.assign(known=True, assumed=False, rank=1),
        closing.assign(known=True, refits=False, rank=2),
    )
    columns = [*_KEYS, "date", "event", "mode", "file", "row", "known", "refits", "rank", "assumed"]
    steps = concatenated(*(piece[columns] for piece in pieces))
    steps = steps.sort_values([*_KEYS, "rank", "date"], ignore_index=True)
    position = np.cumsum(first_of_run(*(steps[name].to_numpy() for name in _KEYS)))
    is_last = last_of_run(position)
    ending = steps.shift(-1)

    # Between a removal and the next fitting the position is empty.
    empty = ~is_last & (ending["event"] == FITTED) & ~steps["refits"]
    over = (steps["event"] == RETIRED) | (~is_last & ~(ending["date"] > steps["date"]))
    # A first fitting shows nothing of a unit before it.
    lives = ~(empty | over | (~steps["known"] & ~is_last & (ending["event"] == FITTED)))
    name = steps["host"] + np.where(steps["position"] == "", "", "/" + steps["position"])
    fitted_on = steps["date"].to_numpy().astype("datetime64[D]").astype(str).astype(object)
    # Of several units that were fitted in one day, each has its number.
    again = (
        steps[lives]
        .groupby([position[lives], fitted_on[lives], steps["known"][lives]])
        .cumcount()
        .reindex(steps.index, fill_value=0)
    )
    label = " (" + fitted_on + np.where(again > 0, ", " + (again + 1).astype(str), "") + ")"
    steps["unit"] = name.where(is_last, name + np.where(steps["known"], label, FIRST_LIFE))
    starts = steps[lives].assign(event=FITTED, mode="", state=INSTALLED)
    ended = lives & ~is_last
    ends = ending[ended].assign(unit=steps["unit"][ended], known=True, state=RETIRED)
    ends["mode"] = ends["mode"].mask(ends["event"] == NO_FAULT, NO_FAULT)
    ends["event"] = ends["event"].where(ends["event"] == FAILED, REMOVED)

    recorded = ending["date"] >= steps["date"]
    steps["failures"] = (ending["event"] == FAILED) & ~is_last
    unknown = steps[~steps["known"] & (is_last | recorded & (ending["event"] != FITTED))]
    for part, own in unknown.groupby("part"):
        findings.append(
            on_records.starts_unknown(units=len(own), failures=own["failures"].sum()).of_part(part)
        )
    for part, count in rows_by_part(steps[is_last & (steps["rank"] == 0) & steps["assumed"]]):
        findings.append(on_records.positions_assumed(positions=count).of_part(part))
    findings += (on_records.lives_by_position().of_part(part) for part in places["part"].unique())
    marks = concatenated(starts[MARK_COLUMNS], ends[MARK_COLUMNS])
    return Followed(marks.astype({"row": int, "known": bool}), findings)


def _one_event_an_occasion(orders: pd.DataFrame, ledger: Ledger) -> tuple[pd.DataFrame, list[Finding]]:
    orders = orders.assign(rank=pd.Index(_REPLACEMENTS).get_indexer(orders["event"]))
    orders = orders.sort_values([*_KEYS, "day", "occasion", "rank", "date"], kind="stable")
    first = first_of_run(*(orders[name].to_numpy() for name in (*_KEYS, "day", "occasion")))
    refits = orders["event"].isin([FITTED, RENEWED, PREVENTIVE]).groupby(np.cumsum(first)).transform("any")
    merged = rows_by_part(orders[~first])
    findings = [on_records.same_day_events_joined(rows=rows).of_part(part) for part, rows in merged]
    return ledger.merge(orders.assign(refits=refits), ~first, on_fates.same_event_that_day()), findings
