"""The planner's tables: work by host and month, the first visits, and the spares to order."""

from collections import Counter
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.calendar import MONTH
from fleetlife._base.wording import amount, some
from fleetlife._report.formats import whole
from fleetlife._results.fleet_result import FleetResult
from fleetlife._results.outputs.of_units import Work
from fleetlife._results.outputs.words import ACTIONS

# What fits on the page; the tables beside it hold the rest.
_MOST_ROWS, _MOST_MONTHS = 200, 13
_LISTED_TASKS, _NAMED_UNITS, _NAMED_PARTS = 1000, 100, 10


class Month(NamedTuple):
    replacements: int
    adjustments: int
    inspections: int


class WorkByMonth(NamedTuple):
    by: str  # host or part
    months: list[pd.Timestamp]
    rows: dict[str, list[Month]]  # the soonest due first
    totals: list[Month]  # of every row, listed or not
    unlisted: int
    later: int  # tasks after the last of the months


def work_by_month(work: Work) -> WorkByMonth | None:
    if not len(work):
        return None
    by, month = "host" if (work.host != "").any() else "part", work.date.astype("datetime64[M]")
    months = np.arange(month.min(), min(month.max() + MONTH, month.min() + _MOST_MONTHS * MONTH), MONTH)
    shown = month <= months[-1]
    row, names = pd.factorize(getattr(work, by)[shown])
    cell = row * len(months) + (month[shown] - months[0]).astype(int)
    adjusted = (work.task == ACTIONS.maintain) & (work.parts_needed == 0)
    kinds = work.parts_needed[shown], adjusted[shown], work.task[shown] == ACTIONS.inspect
    counts = np.stack([np.bincount(cell, kind, len(names) * len(months)) for kind in kinds], axis=-1)
    counts = counts.astype(int).reshape(len(names), len(months), len(kinds))
    return WorkByMonth(
        by,
        list(pd.DatetimeIndex(months)),
        {
            name: [Month(*one) for one in own]
            for name, own in zip(names, counts[:_MOST_ROWS].tolist(), strict=False)
        },
        [Month(*one) for one in counts.sum(axis=0).tolist()],
        max(len(names) - _MOST_ROWS, 0),
        int(np.sum(~shown)),
    )


def first_visits(work: Work) -> list[dict[str, Any]]:
    visits, last = [], work.visit[:_LISTED_TASKS].max(initial=0)
    for _, rows in groupby(work[work.visit <= last], key=lambda row: row.visit):
        tasks, parts, given_up = list(rows), Counter[str](), dict[str, float]()
        for row in tasks:
            parts[row.part] += row.parts_needed
            if row.life_given_up > 0:
                given_up[row.age_unit] = given_up.get(row.age_unit, 0) + row.life_given_up
        needed = [f"{whole(count)} {part}" for part, count in (+parts).items()]
        visits.append(
            {
                "date": row.date,
                "host": row.host,
                "at_check": row.at_check,
                "tasks": tasks[:_NAMED_UNITS],
                "more": len(tasks[_NAMED_UNITS:]),
                "parts": some(needed, _NAMED_PARTS),
                "given_up": ", ".join(amount(life, unit or None) for unit, life in given_up.items()),
            }
        )
    return visits


def spares_to_order(fleet: FleetResult) -> list[dict[str, Any]]:
    """Return a row for each part that takes spares, the largest order first."""
    orders = fleet.orders.frame().groupby("part")
    first, totals = orders.first().to_dict("index"), orders["quantity"].sum().to_dict()
    rows = []
    for name, part in fleet.parts.items():
        spares, pool = part.plan.spares, part.plan.supply and part.plan.supply.pool
        if name in totals or (spares and spares.upper):
            rows.append(
                {
                    "part": name,
                    "order": totals.get(name, 0),
                    "first": first.get(name),
                    **{key: getattr(spares, key, None) for key in ("expected", "lower", "upper")},
                    **{
                        key: spares and getattr(spares.stock, key)
                        for key in ("on_hand", "runs_out", "to_hold")
                    },
                    **({"on_hand": pool.on_hand, "to_hold": pool.to_hold} if pool else {}),
                    "pool": pool,
                }
            )
    return sorted(rows, key=lambda row: -row["order"])
