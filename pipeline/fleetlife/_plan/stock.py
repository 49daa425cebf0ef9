"""From simulated demand to the monthly table, the budget and the stock to hold."""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from fleetlife._assess.life.distribution import bounded
from fleetlife._base.arrays import Floats, Ints
from fleetlife._base.calendar import DAY
from fleetlife._base.messages import Finding, on_fleet
from fleetlife._fleet.roster import Roster
from fleetlife._fleet.tables import ON_SHELF
from fleetlife._models.spares import Demand
from fleetlife._results.outputs.of_parts import SparesByPeriod
from fleetlife._results.plan import Spares, Stock
from fleetlife._results.residual_lives import finite
from fleetlife._settings.policy import MaintenanceSettings, PolicySettings

FUTURES = 400  # simulated; twenty lie beyond each end of a 90% interval
_UNDATED_PERIODS = 12  # as many rows as a year has months


class Simulated(NamedTuple):
    """By the periods between the `edges` of `Periods`."""

    expected: Demand  # its failures are NaN where there is no estimate
    least: Demand  # the futures that give the lower end of an interval
    most: Demand
    by_unit: Demand  # expected in its place, over the whole horizon


class Periods(NamedTuple):
    """Times are days from the report's date, or operating time where usage is unknown."""

    shown: Floats  # the edges of the table's rows
    months: list[str]  # empty where usage is unknown
    resupplied: Floats  # for the first of those edges, when an order placed then arrives

    @classmethod
    def of(cls, roster: Roster, settings: PolicySettings) -> Self:
        units = roster.units
        if np.isnan(units.usage_ahead[units.fitted]).any():
            return cls(
                np.linspace(0, units.horizon[units.fitted].max(), _UNDATED_PERIODS + 1), [], np.zeros(0)
            )
        days = np.datetime64(roster.as_of.date()) + np.arange(1, settings.horizon_days + 1) * DAY
        months, first_days = np.unique(days.astype("datetime64[M]"), return_index=True)
        shown = np.append(first_days, settings.horizon_days).astype(float)
        resupplied = shown + (settings.resupply_days or np.inf)
        return cls(shown, list(months.astype(str)), resupplied[resupplied <= shown[-1]])

    @property
    def edges(self) -> Floats:
        return np.union1d(self.shown, self.resupplied)

    def between(self, demand: Floats, begin: Floats, end: Floats) -> Floats:
        """`demand` has a last axis of the periods between `edges`. An endless one stays endless."""
        total = np.cumsum(np.concatenate([np.zeros_like(demand[..., :1]), demand], axis=-1), axis=-1)
        before, after = (total[..., np.searchsorted(self.edges, at)] for at in (begin, end))
        return after - np.where(np.isinf(before), 0, before)

    def by_row(self, demand: Demand) -> Demand:
        return Demand(*self.between(np.array(demand), self.shown[:-1], self.shown[1:]))


class Shelf(NamedTuple):
    """The spares on hand, in lots."""

    units: Ints
    usable_days: Floats  # from the report's date; infinite for a lot that does not expire

    @classmethod
    def of(cls, roster: Roster, settings: PolicySettings) -> Self:
        if settings.stock is not None:
            return cls(np.array([settings.stock]), np.array([np.inf]))
        spares = roster.units[~roster.units.vanished & (roster.units.state == ON_SHELF)]
        days = np.nan_to_num((spares.expiry_date - roster.as_of.to_datetime64()) / DAY, nan=np.inf)
        return cls(spares.count, np.where(spares.hours_left <= 0, 0, days))

    def usable(self, day: float) -> int:
        return int(self.units @ (self.usable_days > day))

    def findings(self, horizon_days: int) -> Iterator[Finding]:
        if expired := self.units.sum() - self.usable(0):
            yield on_fleet.spares_expired(count=expired)
        if expiring := self.usable(0) - self.usable(horizon_days):
            yield on_fleet.spares_expiring(count=expiring)


def spares_from(
    part: str,
    periods: Periods,
    simulated: Simulated,
    shelf: Shelf,
    settings: PolicySettings,
) -> Spares:
    expected, least, most = map(periods.by_row, (simulated.expected, simulated.least, simulated.most))
    table = _table(part, periods, expected, least, most, settings)

    def needed(demand: Floats) -> Floats:
        return np.ceil(np.quantile(demand, settings.service_level, axis=0, method="higher") - 1e-9)

    orders = periods.shown[: len(periods.resupplied)]
    awaited = needed(periods.between(np.sum(simulated.most, axis=0), orders, periods.resupplied))
    is_known = len(shelf.units) > 0
    usable = [shelf.usable(day) if is_known else np.inf for day in periods.shown[1:]]
    short = needed(np.sum(most, axis=0).cumsum(axis=1)) > usable
    stock = Stock(
        to_hold=finite(awaited.max()) if len(awaited) else None,
        on_hand=shelf.usable(0) if is_known else None,
        expiring=shelf.usable(0) - shelf.usable(settings.horizon_days),
        runs_out=periods.months[short.argmax()] if periods.months and short.any() else "",
    )
    ends = table.cumulative[-1], table.cumulative_lower[-1], table.cumulative_upper[-1]
    expected_total, lower, upper = map(finite, ends)
    return Spares(expected_total, lower, upper, table, stock, finite(table.cost.sum()))


def _table(
    part: str, periods: Periods, expected: Demand, least: Demand, most: Demand, settings: MaintenanceSettings
) -> SparesByPeriod:
    tail = (1 - settings.confidence) / 2

    def interval(low: Floats, mean: Floats, high: Floats) -> tuple[Floats, Floats]:
        lower = np.quantile(low, tail, axis=0, method="lower")
        upper = np.quantile(high, 1 - tail, axis=0, method="higher")
        lower, upper = np.floor(lower + 1e-9), np.ceil(upper - 1e-9)
        if expected.worn.any():
            # Removals for wear are so regular that whole numbers would hold far more than is asked.
            lower += np.mean(low < lower + 0.5, axis=0) + np.mean(high > upper + 0.5, axis=0) <= 2 * tail
            upper -= np.mean(low < lower - 0.5, axis=0) + np.mean(high > upper - 0.5, axis=0) <= 2 * tail
        # A very narrow interval could miss the mean by simulation error alone.
        return np.fmin(lower, mean.round()), np.fmax(upper, mean.round())

    def cost(demand: Demand) -> Floats:
        planned_cost, failure_cost = settings.costs or (np.nan, np.nan)
        return failure_cost * demand.failures + planned_cost * (
            demand.expiries + demand.planned + demand.worn + demand.overhauls
        )

    # The simulation does not support more decimals.
    means = Demand(*(each[0].round(4) for each in expected))
    total, low, high = np.sum(means, axis=0), np.sum(least, axis=0), np.sum(most, axis=0)
    lower, upper = interval(low, total, high)
    cumulative_lower, cumulative_upper = interval(low.cumsum(axis=1), total.cumsum(), high.cumsum(axis=1))
    return SparesByPeriod(
        part=np.full(len(total), part, dtype=object),
        month=np.array(periods.months or [""] * len(total), dtype=object),
        operating_time=np.full(len(total), np.nan) if periods.months else periods.shown[1:],
        failures=bounded(means.failures),
        expiries=bounded(means.expiries),
        total=bounded(total.round(4)),
        lower=bounded(lower),
        upper=bounded(upper),
        cumulative=bounded(total.cumsum().round(4)),
        cumulative_lower=bounded(cumulative_lower),
        cumulative_upper=bounded(cumulative_upper),
        planned=bounded((means.planned + means.overhauls).round(4)),
        worn=bounded(means.worn),
        cost=bounded(cost(means)),
        cost_upper=bounded(np.fmax(np.quantile(cost(most), 1 - tail, axis=0, method="higher"), cost(means))),
    )
