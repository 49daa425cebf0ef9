"""Redundant systems: the chances of their states flight by flight, and what an overhaul period costs.

Call a flight *checked* if the test after it would find a limit state; flights are checked independently,
and a new system counts as checked. A system reaches flight j unrepaired exactly when it was operable at the
last checked flight i < j. Given that, the blocks are independent, so no product state space is needed.
Summing over i has only positive terms, which keeps the smallest risks to full relative precision.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, gammaln, logsumexp, xlogy

from fleetlife._base.arrays import Floats, Ints

# exp(-700) is about the least that a float holds, so a larger exposure changes nothing.
MOST_EXPOSURE = 700.0


@dataclass(frozen=True)
class Block:
    channels: int
    needed: int
    exposure: float  # a channel's failure rate times the length of a flight

    @property
    def spares(self) -> int:
        return self.channels - self.needed


@dataclass(frozen=True)
class BlockHistory:
    """A block with spares, seen at a flight when it has too few failures to call for a repair."""

    log_quiet: Floats  # by flight: the log of the chance that it has so few
    failures: Floats  # (flight, count): the chance of each count of failures, given that it has so few
    lost: Floats  # (lag, count): the chance that it has run out of channels `lag` flights later
    working: Floats  # 1 - lost, computed apart so that either may be tiny

    @classmethod
    def of(cls, block: Block, trigger: int, flights: int, lags: int) -> "BlockHistory":
        """`trigger` is the count of failures that calls for a repair."""
        channels, count = block.channels, np.arange(trigger)
        exposure = min(block.exposure, MOST_EXPOSURE) * np.arange(flights + 1)[:, None]
        gone = -np.expm1(-exposure)
        ways = gammaln(channels + 1) - gammaln(count + 1) - gammaln(channels - count + 1)
        log_chance = ways + xlogy(count, gone) - (channels - count) * exposure
        log_quiet = logsumexp(log_chance, axis=1)
        triggered = betainc(trigger, channels - trigger + 1, gone[:, 0])
        fatal = block.spares + 1 - count
        return cls(
            log_quiet=log_complement(triggered, log_quiet),
            failures=np.exp(log_chance - log_quiet[:, None]),
            lost=betainc(fatal, block.needed, gone[: lags + 1]),
            working=betainc(block.needed, fatal, np.exp(-exposure[: lags + 1])),
        )

    def later(self, lags: slice, flights: int) -> tuple[Floats, Floats]:
        """The chances of being lost and working, by lag and by the flight at which the block was seen."""
        failures = self.failures[:flights].T
        return np.dot(self.lost[lags], failures), np.dot(self.working[lags], failures)


def log_complement(chance: Floats, direct: Floats) -> Floats:
    """log(1 - chance), from `chance` where that is small and from a direct value elsewhere."""
    return np.where(chance < 0.5, np.log1p(-np.minimum(chance, 0.5)), direct)


# A run of missed tests rarer than this adds nothing to a float.
_NEGLIGIBLE = 1e-20
# Lags are taken a few at a time, so that the work stays in the processor's cache.
_CELLS_AT_ONCE = 32_768
_TINY = np.finfo(float).tiny


@dataclass(frozen=True)
class States:
    """By flight, from the first: chances at the end of the flight, before the test."""

    operable: Floats
    limit: Floats
    failing: Floats  # of failing in this very flight
    repair: Floats  # of an emergency repair after it

    @property
    def failed(self) -> Floats:
        return np.minimum(np.cumsum(self.failing), 1.0)

    @property
    def repairs(self) -> Floats:
        return np.cumsum(self.repair)

    @property
    def flown(self) -> Floats:
        """The chance that the system is still working when each flight begins."""
        return np.concatenate([[1.0], (self.operable + self.limit)[:-1]])


@dataclass(frozen=True)
class _Slab:
    """Cells by lag (rows) and last checked flight (columns). `flight` is their sum."""

    lags: slice  # begins one lag before the first row
    flight: Ints
    flown: Floats  # the chance of beginning that flight unrepaired and working
    log_step: Floats  # the log of the chance of then lasting it
    log_at_limit_or_better: Floats  # of the blocks with spares, with being operable when checked


class System:
    """Blocks in series over one overhaul period. `at_once` repairs any fault that the test finds."""

    def __init__(self, blocks: Sequence[Block], miss: float, flights: int, at_once: bool = False) -> None:
        self._blocks, self._miss, self._flights = blocks, miss, flights
        self._lags = _lags_that_matter(miss, flights)
        self._histories = {
            place: BlockHistory.of(block, 1 if at_once else block.spares, flights, self._lags)
            for place, block in enumerate(blocks)
            if block.spares
        }
        # Blocks without spares fail at one rate whatever the state. Kept apart, they mask no small term.
        self._bare = np.array(
            [0.0 if block.spares else min(block.channels * block.exposure, MOST_EXPOSURE) for block in blocks]
        )
        self._log_quiet = sum((own.log_quiet for own in self._histories.values()), np.zeros(flights + 1))
        self.states = self._solve()

    def risk_shares(self, interval: int) -> Floats:
        """Each block's share of the system's failures in the first `interval` flights; NaN if it has none."""
        starts = np.cumsum(np.concatenate([[1.0], self.states.repair]))
        caused = np.zeros(len(self._blocks))
        for slab in self._slabs():
            left = interval - slab.flight
            flown = np.where(left >= 0, slab.flown * starts[np.maximum(left, 0)], 0.0)
            caused -= np.expm1(-self._bare) * flown.sum()
            for place, history in self._histories.items():
                lost, working = history.later(slab.lags, flown.shape[1])
                hazard = np.clip(np.diff(lost, axis=0) / np.maximum(working[:-1], _TINY), 0, 1)
                caused[place] += np.vdot(flown, hazard)
        return caused / (caused.sum() or np.nan)

    def _solve(self) -> States:
        size = self._flights + 1
        limit, failing = np.zeros(size), np.zeros(size)
        for slab in self._slabs():
            flight = np.minimum(slab.flight, self._flights)
            operable = np.minimum(self._log_quiet[flight] - slab.log_at_limit_or_better, 0.0)
            at_limit = slab.flown * np.exp(slab.log_step) * -np.expm1(operable)
            limit += np.bincount(flight.ravel(), at_limit.ravel(), size)
            failing += np.bincount(flight.ravel(), (slab.flown * -np.expm1(slab.log_step)).ravel(), size)
        operable = np.exp(self._log_quiet - self._bare.sum() * np.arange(size))
        starts = _renewals((1 - self._miss) * limit)

        def since_any_start(chance: Floats) -> Floats:
            return np.minimum(np.convolve(starts, chance[1:])[: size - 1], 1.0)

        return States(since_any_start(operable), since_any_start(limit), since_any_start(failing), starts[1:])

    def _slabs(self) -> Iterator[_Slab]:
        rows = max(8, _CELLS_AT_ONCE // self._flights)
        for before in range(0, self._lags, rows):
            lags = slice(before, min(before + rows, self._lags) + 1)
            lag, checked = np.arange(lags.start + 1, lags.stop)[:, None], np.arange(self._flights - before)
            flight = checked + lag
            last_checked = self._miss ** (lag - 1.0) * np.where(checked == 0, 1.0, 1 - self._miss)
            log_none_lost = self._log_none_lost(lags, len(checked))
            log_working = self._log_quiet[checked] + log_none_lost
            flown = last_checked * np.exp(log_working[:-1] - self._bare.sum() * (flight - 1))
            log_step = np.minimum(np.diff(log_none_lost, axis=0), 0.0) - self._bare.sum()
            yield _Slab(
                lags, flight, np.where(flight <= self._flights, flown, 0.0), log_step, log_working[1:]
            )

    def _log_none_lost(self, lags: slice, flights: int) -> Floats:
        """The log of the chance that no block with spares is lost, given an operable system when checked."""
        shape = lags.stop - lags.start, flights
        any_lost, all_working = np.zeros(shape), np.ones(shape)
        for history in self._histories.values():
            lost, working = history.later(lags, flights)
            lost *= all_working
            any_lost += lost
            all_working *= working
        return log_complement(any_lost, np.log(np.maximum(all_working, _TINY)))


def _lags_that_matter(miss: float, flights: int) -> int:
    if miss in (0, 1):
        return flights if miss else 1
    return min(flights, 2 + math.ceil(math.log(_NEGLIGIBLE) / math.log(miss)))


def _renewals(first_repair: Floats) -> Floats:
    """The chance that the system is as new after each flight, from the law of its first repair."""
    starts, backwards = np.ones(len(first_repair)), first_repair[::-1].copy()
    for flight in range(1, len(starts)):
        starts[flight] = starts[:flight] @ backwards[-flight - 1 : -1]
    return starts


# Below this chance of still flying, a ratio of chances is rounding error.
_STILL_FLYING = 1e-200


@dataclass(frozen=True)
class Periods:
    """By the number of flights between overhauls, from 1: expectations over one period.

    A failure ends the period, so rates are per hour flown. Per hour planned, they would all fall to zero
    for a long enough interval.
    """

    hours: Floats
    repairs: Floats
    failures: Floats
    worst_risk: Floats  # per flight hour, in the worst flight that the system begins

    @classmethod
    def of(cls, states: States, flight_hours: float) -> "Periods":
        risk = states.failing / np.maximum(states.flown, _STILL_FLYING) / flight_hours
        hours = flight_hours * np.cumsum(states.flown)
        return cls(hours, states.repairs, states.failed, np.maximum.accumulate(risk))

    @property
    def average_risk(self) -> Floats:
        return self.failures / self.hours

    def total(self, per_overhaul: float, per_repair: float, per_failure: float) -> Floats:
        return per_overhaul + per_repair * self.repairs + per_failure * self.failures


def failed_since_new(failed: Floats, periods: int) -> Floats:
    """The chance of a failure so far, through several periods that each repeat `failed`."""
    hazard = -np.log1p(-np.minimum(failed, np.nextafter(1.0, 0.0)))
    return -np.expm1(-(np.arange(periods)[:, None] * hazard[-1] + hazard)).ravel()
