"""The order list: how many new units of each part to order, and by when."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetlife._base.arrays import first_of_run
from fleetlife._base.calendar import DAY
from fleetlife._base.messages import on_money
from fleetlife._results.outputs.of_money import OrderRows
from fleetlife._results.outputs.of_units import Work
from fleetlife._results.outputs.words import ACTIONS
from fleetlife._results.part_result import PartResult
from fleetlife._results.plan import Supply
from fleetlife._settings.policy import PolicySettings


def order_list(parts: Sequence[PartResult], work: Work, today: np.datetime64) -> OrderRows:
    """The soonest comes first."""
    rows_of, none = pd.Series(work.part).groupby(work.part).indices, np.zeros(0, dtype=int)
    orders = OrderRows.stacked(
        [
            _orders(part.name, part.plan.supply, work[rows_of.get(part.name, none)], today, part.settings)
            for part in parts
            if part.plan.supply
        ]
    )
    return orders[np.argsort(orders.order_by, kind="stable")]


def _orders(
    part: str, supply: Supply, work: Work, today: np.datetime64, settings: PolicySettings
) -> OrderRows:
    needs = supply.needs
    # A visit may bring work forward, so its dates can call for a unit sooner than the forecast does.
    takes_new = (work.task == ACTIONS.retire_or_extend) | (not supply.replacements_return)
    planned = ~(work.date > needs.last_day[:, None]) @ (work.parts_needed * takes_new)
    by_work = ~(np.isfinite(needs.wanted) & (needs.wanted >= planned))
    total = np.maximum.accumulate((np.where(by_work, planned, needs.wanted) - needs.usable).clip(0))
    ideal = needs.first_day - math.ceil(settings.resupply_days or 0) * DAY
    order_by, quantity = np.fmax(ideal, today), np.diff(total, prepend=0)
    if not len(rows := np.flatnonzero(quantity > 0)):
        return OrderRows.blank()
    # All that should have been ordered already is one order.
    starts = np.flatnonzero(first_of_run(order_by[rows]))
    first, quantity = rows[starts], np.add.reduceat(quantity[rows], starts)
    bases = np.where(by_work[first], "work", supply.basis)
    return OrderRows.filled(
        len(first),
        part=part,
        quantity=quantity,
        order_by=order_by[first],
        needed_from=needs.first_day[first],
        needed_to=np.append(needs.first_day[first[1:]] - DAY, needs.last_day[-1]),
        days_late=((today - ideal[first]) / DAY).clip(0),
        cost=quantity * (np.nan if settings.price is None else settings.price),
        reason=[on_money.order_basis(basis=basis).packed for basis in bases],
    )
