"""The new units that a part will need: for its demand, or to keep up a pool of repairable spares."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetlife._base.arrays import Floats
from fleetlife._base.calendar import DAY, DAYS_PER_YEAR
from fleetlife._base.messages import on_money
from fleetlife._models.pool import least_pool
from fleetlife._models.spares import Demand
from fleetlife._plan.shop import Shop
from fleetlife._plan.stock import Periods, Shelf, Simulated
from fleetlife._results.plan import Needs, Pool, Supply
from fleetlife._settings.policy import PolicySettings

_SEED = 5  # any, so long as the same data give the same forecast


@dataclass(frozen=True, eq=False)
class Supplier:
    """Arrays have a last axis of the periods that are shown."""

    periods: Periods
    simulated: Simulated
    shelf: Shelf
    shop: Shop
    failures_seen: int
    settings: PolicySettings

    @cached_property
    def expected(self) -> Demand:
        return Demand(*(one[0] for one in self.periods.by_row(self.simulated.expected)))

    @cached_property
    def futures(self) -> Demand:
        return self.periods.by_row(self.simulated.most)

    @property
    def is_estimated(self) -> bool:
        return not np.isnan(self.expected.failures).any()

    @cached_property
    def usable(self) -> Floats:
        """With a pool, its units in the shop count too."""
        days = self.periods.shown[1:] if self.periods.months else 0 * self.periods.shown[1:]
        in_shop = self.pool.on_hand - self.shelf.usable(0) if self.pool else 0
        return np.array([self.shelf.usable(day) + in_shop for day in days], dtype=float)

    @cached_property
    def pool(self) -> Pool | None:
        shop, days, level = self.shop, self.shop.days, self.settings.service_level
        if not (days and self.periods.months):
            return None
        demand = self.expected
        if not self.is_estimated:
            # The bound takes the place of the estimate.
            most = np.quantile(self.futures.failures.sum(axis=1), self.settings.confidence, method="higher")
            demand = demand._replace(failures=most * np.diff(self.periods.shown) / self.periods.shown[-1])
        # A unit that is to retire is known long before, so its successor is bought in time.
        removed = np.sum(demand, axis=0) - demand.expiries
        if not np.isfinite(removed).all():
            return None
        in_shop = (1 - shop.scrap_share) * self._within(removed, days)
        awaited = shop.scrap_share * self._within(removed, self.settings.resupply_days or days)
        # Only the failures among the removals are in doubt.
        doubtful = demand.failures.sum() / (removed.sum() or 1) if self.is_estimated else 0.0
        seen = max(self.failures_seen, 1) / doubtful**2 if doubtful > 0 else np.inf
        to_hold, span = least_pool(in_shop + awaited, removed, level, seen), self.periods.shown[-1]
        a_day = removed.sum() / span
        load, on_shelf = (1 - shop.scrap_share) * a_day * days, self.shelf.usable(0)
        away = round(load) if shop.units is None else shop.units
        reason = on_money.pool(
            to_hold=to_hold,
            service_level=level,
            is_counted=shop.units is not None,
            on_shelf=on_shelf,
            in_shop=away,
            shortfall=max(to_hold - on_shelf - away, 0),
            a_month=(1 - shop.scrap_share) * a_day * DAYS_PER_YEAR / 12,
            load=load,
        )
        return Pool(to_hold, on_shelf + away, days, shop.scrap_share, load, reason)

    def _within(self, counts: Floats, days: float) -> Floats:
        """Return the counts in the `days` before each period's middle. The past ran at their mean."""
        edges = self.periods.shown
        total, middles = np.r_[0, np.cumsum(counts)], (edges[:-1] + edges[1:]) / 2
        before = (
            np.interp(middles - days, edges, total) + (middles - days).clip(max=0) * total[-1] / edges[-1]
        )
        return np.asarray(np.interp(middles, edges, total) - before).clip(0)

    @cached_property
    def lost_in_futures(self) -> Floats:
        """Each unit that goes to the shop is scrapped by its own chance."""
        rng, lost = np.random.default_rng(_SEED), []
        for share, counts in zip(self.shop.lost, self.futures, strict=True):
            whole = np.nan_to_num(counts, posinf=0).astype(np.int64)
            lost.append(rng.binomial(whole, share) + (share * (counts - whole) if share else 0))
        return np.sum(lost, axis=0)

    def purchases(self, lost: Floats) -> Floats:
        """The stock is used up first, down to the pool that is to be held."""
        short = np.cumsum(lost, axis=-1) + (self.pool.to_hold if self.pool else 0) - self.usable
        bought = np.maximum.accumulate(short.clip(0), axis=-1)
        return np.diff(np.nan_to_num(bought, posinf=np.finfo(float).max / 1e30), prepend=0)

    def supply(self, today: np.datetime64) -> Supply:
        if self.pool and self.is_estimated:
            # The pool is itself the margin for chance.
            wanted = np.round(np.cumsum(self.shop.new_units(self.expected)))
        else:
            totals = np.cumsum(self.lost_in_futures, axis=1)
            wanted = np.ceil(np.quantile(totals, self.settings.service_level, axis=0, method="higher") - 1e-9)
        wanted += self.pool.to_hold if self.pool else 0
        if self.periods.months:
            edges = today + self.periods.shown.astype(int) * DAY
            needs = Needs(edges[:-1] + DAY, edges[1:], wanted, self.usable)
        else:
            needs = Needs.filled(1, wanted=wanted[-1], usable=self.usable[-1])
        basis = "pool" if self.pool else "demand" if self.is_estimated else "bound"
        return Supply(needs, basis, bool(self.shop.lost.planned < 1), self.pool)
