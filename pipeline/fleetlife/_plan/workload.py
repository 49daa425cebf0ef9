"""A part's failures, tasks and purchases by month and host, with what each costs."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Dates, Floats, divided
from fleetlife._base.calendar import DAY, in_days
from fleetlife._fleet.roster import Roster
from fleetlife._models.spares import Demand
from fleetlife._plan.shop import Shop
from fleetlife._plan.stock import FUTURES, Periods, Simulated
from fleetlife._plan.supply import Supplier
from fleetlife._plan.wear_plan import WearPlan
from fleetlife._results.outputs.of_money import BudgetRows, HostBudgetRows
from fleetlife._results.outputs.of_units import Tasks
from fleetlife._results.outputs.words import ACTIONS
from fleetlife._results.plan import CostFutures, Workload
from fleetlife._settings.costs import COST_KEYS
from fleetlife._settings.policy import PolicySettings


class Kinds(NamedTuple):
    """Something for each kind of cost that a part has of its own."""

    failures: Floats
    replacements: Floats
    overhauls: Floats
    inspections: Floats
    adjustments: Floats
    repairs: Floats
    purchases: Floats

    @property
    def tasks(self) -> Floats:
        return self.replacements + self.overhauls + self.inspections + self.adjustments


_SETTINGS = (
    "failure_cost", "planned_cost", "overhaul_cost", "inspection_cost", "adjustment_cost", "repair_cost",
    "price",
)  # fmt: skip
_COLUMNS = (*_SETTINGS[:-1], "purchase_cost")
# Without a cost of their own, repairs and purchases are part of the cost of a failure or a replacement.
_NEEDING_A_COST = 5


class Recurring(NamedTuple):
    """By unit and month. These are not simulated, since a replacement does not end them."""

    inspections: Floats
    adjustments: Floats

    @classmethod
    def of(
        cls, roster: Roster, tasks: Tasks, wear: WearPlan, periods: Periods, settings: PolicySettings
    ) -> "Recurring":
        """Each unit's next are in `tasks`. The ones after those come at the pace that the part has now."""
        # Long intervals are over-represented among those under way, which the mean of the rates undoes.
        rates = 1 / wear.inspection_interval[wear.inspection_interval > 0]
        return cls(
            _listed(roster, tasks, tasks.task == ACTIONS.inspect, periods)
            + _repeats(roster, wear.inspection_in, rates.mean() if len(rates) else 0.0, periods),
            _listed(roster, tasks, tasks.adjusts, periods)
            + _repeats(roster, wear.adjustment_in, np.nan_to_num(wear.rate) / settings.threshold, periods),
        )


def _listed(roster: Roster, tasks: Tasks, among: Bools, periods: Periods) -> Floats:
    return _by_unit_and_month(roster, tasks[among & tasks.is_work], periods, "due_date")


def _by_unit_and_month(roster: Roster, tasks: Tasks, periods: Periods, column: str) -> Floats:
    """What is overdue counts in the first month."""
    dates: Dates = getattr(tasks, column)
    days = np.where(np.isnat(dates) & (tasks.due_in <= 0), 0, (dates - roster.as_of.to_datetime64()) / DAY)
    counts, within = np.zeros((len(roster.units), len(periods.shown) - 1)), days <= periods.shown[-1]
    np.add.at(
        counts, (tasks.row[within], np.searchsorted(periods.shown[1:], days[within])), tasks.count[within]
    )
    return counts


def _repeats(roster: Roster, first_in: Floats, rate: Floats | float, periods: Periods) -> Floats | float:
    units = roster.units
    if not (recurs := np.isfinite(first_in) & units.fitted).any():
        return 0.0
    worked = roster.duty.work_by(in_days(roster.as_of.to_datetime64()) + periods.shown)
    since_first = np.nan_to_num(worked - np.fmax(first_in, units.elapsed)[:, None]).clip(0)
    done = np.floor(since_first * (rate * recurs).clip(0)[:, None])
    return np.asarray(np.diff(done) * units.count[:, None])


def as_listed(roster: Roster, tasks: Tasks, periods: Periods) -> Simulated:
    """For a part with no forecast of failures: its planned work, and nothing else."""
    takes_spare, overhauls = tasks.parts_needed > 0, tasks.task == ACTIONS.overhaul
    retires, none = tasks.task == ACTIONS.retire_or_extend, np.zeros(len(tasks), dtype=bool)
    kinds = (none, retires, ~(retires | overhauls), none, overhauls)
    counts = np.array([_listed(roster, tasks, takes_spare & kind, periods) for kind in kinds])
    by_period = np.zeros((len(kinds), 1, len(periods.edges) - 1))
    by_period[:, 0, np.searchsorted(periods.edges, periods.shown[:-1])] = counts.sum(axis=1)
    futures = Demand(*by_period.repeat(FUTURES, axis=1))
    expected = Demand(*by_period)._replace(
        failures=by_period[0] + (np.nan if roster.units.fitted.any() else 0)
    )
    return Simulated(expected, futures, futures, Demand(*counts.sum(axis=2)))


def unit_costs(settings: PolicySettings, recorded: Mapping[str, float]) -> dict[str, float]:
    """The settings stand over the work orders' means."""
    costs = dict(recorded) | {key: cost for key in COST_KEYS if (cost := getattr(settings, key)) is not None}
    return ({"overhaul_cost": costs["planned_cost"]} if "planned_cost" in costs else {}) | costs


def part_workload(
    part: str,
    roster: Roster,
    tasks: Tasks,
    supplier: Supplier,
    recurring: Recurring,
    costs: Mapping[str, float],
) -> Workload:
    periods, shop, months = supplier.periods, supplier.shop, len(supplier.periods.months)
    each = np.array([costs.get(key, np.nan) for key in _SETTINGS])
    by_month = Recurring(*(one.sum(axis=0) for one in recurring))
    known = Demand(*np.nan_to_num(supplier.expected))
    counts = _kinds(known, by_month, shop, supplier.purchases(shop.new_units(known)))
    counts = counts._replace(failures=supplier.expected.failures)
    futures = _kinds(supplier.futures, by_month, shop, supplier.purchases(supplier.lost_in_futures))
    if not supplier.is_estimated:
        # The budget says that it lacks these failures, so its interval lacks them too.
        futures = Kinds(*np.nan_to_num(counts)[:, None].repeat(FUTURES, axis=1))
    at_limit = (
        tasks.of_limit & (tasks.repeat == 0) & (tasks.task != ACTIONS.inspect) & ~tasks.after_retirement
    )
    first_limits = tasks[at_limit][np.unique(tasks.row[at_limit], return_index=True)[1]]
    rows = BudgetRows.filled(
        months,
        part=part,
        month=periods.months,
        **counts._asdict(),
        **dict(zip(_COLUMNS, np.array(counts) * each[:, None], strict=True)),
        past_limit=_by_unit_and_month(roster, first_limits, periods, "ends").sum(axis=0),
    )
    totals = np.nansum(counts, axis=1)
    needing = zip(_SETTINGS[:_NEEDING_A_COST], totals, strict=False)
    return Workload(
        rows,
        _by_host(part, roster, supplier, recurring, totals, each),
        CostFutures(_priced(futures, each).ravel(), futures.tasks.ravel()),
        {key: float(total) for key, total in needing if total > 0 and key not in costs},
    )


def _kinds(demand: Demand, recurring: Recurring, shop: Shop, purchases: Floats) -> Kinds:
    replacements = demand.expiries + demand.planned + demand.worn
    counts = demand.failures, replacements, demand.overhauls, *recurring, shop.repairs(demand), purchases
    return Kinds(*np.broadcast_arrays(*counts))


def _priced(counts: Kinds, each: Floats) -> Floats:
    return sum((count * cost for count, cost in zip(counts, each, strict=True) if cost > 0), 0 * counts.tasks)


def _by_host(
    part: str, roster: Roster, supplier: Supplier, recurring: Recurring, totals: Floats, each: Floats
) -> HostBudgetRows:
    """Each kind's total is shared out as the simulation met it. What fills a pool is shared by demand."""
    demand, shop = supplier.simulated.by_unit, supplier.shop
    lost = shop.new_units(demand)
    bought = lost if lost.any() else np.sum(demand, axis=0)
    of_units = _kinds(demand, Recurring(*(one.sum(axis=1) for one in recurring)), shop, bought)
    of_hosts = pd.DataFrame(np.transpose(of_units)).groupby(roster.units.host).sum()
    weights = of_hosts.to_numpy().T
    shares = divided(weights, weights.sum(axis=1, keepdims=True), 1 / max(len(of_hosts), 1))
    counts = Kinds(*shares * totals[:, None])
    return HostBudgetRows.filled(
        len(of_hosts),
        host=of_hosts.index,
        part=part,
        cost=_priced(counts, each),
        failures=counts.failures if supplier.is_estimated else np.nan,
        tasks=counts.tasks,
    )
