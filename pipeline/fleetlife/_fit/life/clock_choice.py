"""Weighs the counters on record as clocks for a part's failures.

Likelihoods on different scales cannot be compared as they stand. Here each is that of the same failures in
the same stretch of service, as densities in the log's own age.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from fleetlife._base.arrays import Bools, Floats, divided
from fleetlife._fit.life.clocks import Clock, OnClock
from fleetlife._fit.life.lives import at_virtual_age, chance_of_missing_failures, part_lives, virtual_sample
from fleetlife._fit.life.part_life import LIKELIER
from fleetlife._fleet.counts import Counts
from fleetlife._fleet.tables import FAILED, MANUFACTURED, OVERHAULED, RUNNING, count_column, counter_columns
from fleetlife._models.life.estimate import FEWEST_FAILURES, estimate_unchecked
from fleetlife._settings.fitting import FitSettings
from fleetlife._settings.life_limits import AGE, MANUFACTURE, NEW, OVERHAUL, STORAGE, YEARS, Counter

_SHAPES = np.geomspace(0.4, 12, 24)
_LOG_PRIOR = -0.5 * (np.log(_SHAPES / 2) / 0.8) ** 2
_ODDS = 0.5  # a judgement: of a further counter against the part's own age, before any failure
_IN_STEP = 0.04  # a judgement: units' ratios that scatter by less than this make no other clock
_LATELY = 0.2  # of a failed unit's age: the span over which its pace at the failure is taken
# A clock's weight in the bounds rises from none to all between these odds against the leading one.
_RULED_OUT, _OPEN = 1 / 20, 1 / 4


def weighed_clocks(log: pd.DataFrame, settings: FitSettings) -> list[Clock]:
    """Return the leading one first, and then those that the data leave open."""
    if settings.ages_by:
        counter = settings.ages_by.of(settings)
        named = (
            OnClock.of(Counts(log), counter) if counter != Counter(AGE) and counter.since != STORAGE else None
        )
        return [named.clock if named else Clock()]
    # Covariates already say what makes one unit's hours count for more than another's.
    if settings.covariates or log.empty or not counter_columns(log.columns):
        return [Clock()]
    counts = Counts(log)
    on_record = list(filter(None, (OnClock.of(counts, counter) for counter in _candidates(counts, settings))))
    distinct = list(_distinct(on_record))
    in_step = len({one.clock.name for one in on_record} - {one.clock.name for one, _ in distinct})
    if len(distinct) < 2:
        return [Clock(in_step=in_step)]
    clocks, odds = zip(*distinct, strict=True)
    chances = special.softmax(np.log(odds) + _log_evidence(clocks, settings))
    # With few failures, it takes up to twice the chance for the estimates to change their clock.
    failures = max(counts.column("count") @ (log["event"].to_numpy() == FAILED), FEWEST_FAILURES)
    standing = chances * [1 + FEWEST_FAILURES / failures * one.clock.is_age for one in clocks]
    return [
        replace(clocks[at].clock, chance=float(chances[at]), in_step=in_step)
        for at in np.argsort(-standing, kind="stable")
        if chances[at] > _RULED_OUT * chances.max()
    ]


def weight_in_bounds(rival: Clock, leading: Clock) -> float:
    odds = (rival.chance or 0) / (leading.chance or 1)
    return float(np.clip(np.log(odds / _RULED_OUT) / np.log(_OPEN / _RULED_OUT), 0, 1))


def _candidates(counts: Counts, settings: FitSettings) -> Iterator[Counter]:
    log = counts.log
    yield from (Counter(name) for name in (AGE, *counts.further_counters))
    if count_column(AGE, OVERHAUL) in log:
        yield Counter(AGE, OVERHAUL)
    yield from (
        Counter(name, OVERHAUL) for name in counts.further_counters if count_column(name, OVERHAUL) in log
    )
    if MANUFACTURED in log:
        yield Counter(YEARS, MANUFACTURE)
    if OVERHAULED in log and settings.clock != "calendar":
        yield Counter(YEARS, OVERHAUL)


def _distinct(clocks: list[OnClock]) -> Iterator[tuple[OnClock, float]]:
    """Yield each with its prior odds, which fade as it falls into step with one before it."""
    earlier: list[Floats] = []
    for one in clocks:
        values = one.counts.value(one.clock.counter)[one.counts.last]
        scatter = min((_scatter(values, other) for other in earlier), default=np.inf)
        odds = _ODDS * -np.expm1(-((scatter / _IN_STEP) ** 2)) if earlier else 1.0
        if odds > _RULED_OUT:
            earlier.append(values)
            yield one, odds


def _scatter(values: Floats, others: Floats) -> float:
    """Old units count most, as rounding blurs the ratios of young ones."""
    rows = np.isfinite(values + others)
    first, second = (divided(one[rows], one[rows].sum()) for one in (values, others))
    return float(np.sqrt(2 * np.sum(divided((first - second) ** 2, first + second))))


def _log_evidence(clocks: tuple[OnClock, ...], settings: FitSettings) -> Floats:
    counts = clocks[0].counts
    entry, common = _common_entry(clocks, settings), np.all([one.known for one in clocks], axis=0)
    common = np.logical_and.reduceat(common, np.flatnonzero(counts.first))[counts.unit]
    failed = (counts.log["event"].to_numpy() == FAILED) & common & (counts.age > entry)
    if counts.column("count") @ failed < FEWEST_FAILURES:
        return np.zeros(len(clocks))
    evidence = []
    for one in clocks:
        log = one.watched_from(entry)
        if not common.all():
            log = log[log["unit"].isin(counts.log["unit"][common])]
        lives = part_lives(log, settings.model_copy(update={"watched_from": "new"}))
        # Failures outside the common stretch are marked by their order, which is the same on every clock.
        counted = lives["failed"].to_numpy(copy=True)
        counted[counted] = failed[(counts.log["event"].to_numpy() == FAILED) & common]
        repairs = (0.0, 1.0) if (lives["repaired_at"] > 0).any() else (0.0,)
        heights = [_under_weibull(at_virtual_age(lives, kept), counted) for kept in repairs]
        to_age = counts.column("count")[failed] @ np.log(one.pace_before(failed, _LATELY))
        evidence.append(special.logsumexp(heights, b=1 / len(heights)) + to_age)
    return np.array(evidence)


def _common_entry(clocks: tuple[OnClock, ...], settings: FitSettings) -> Floats:
    """For each row, the age from which its unit is on record by every clock."""
    counts = clocks[0].counts
    entry, first = counts.column("entry_age"), np.flatnonzero(counts.first)
    if any(one.clock.since != NEW for one in clocks):
        entry = np.fmax(entry, counts.start(Counter(AGE, OVERHAUL))[first][counts.unit])
    if _is_watched_late(counts.log, settings):
        listed = np.where(counts.log["event"].to_numpy() == RUNNING, counts.age, 0.0)
        entry = np.fmax(entry, listed[first][counts.unit])
    return np.maximum.reduceat(entry, first)[counts.unit]


def _is_watched_late(log: pd.DataFrame, settings: FitSettings) -> bool:
    if settings.watched_from:
        return settings.watched_from == "first_row"
    lives = part_lives(log, settings)
    if not lives["from_opening"].any():
        return False
    law = estimate_unchecked(virtual_sample(lives, 0.0), "weibull", None).law
    return chance_of_missing_failures(lives, law) > LIKELIER


def _under_weibull(lives: pd.DataFrame, failed: Bools) -> float:
    """The log-likelihood, averaged over shapes and scales. A failure between checks stands midway."""
    age, entry, good, count = (
        lives[name].to_numpy() for name in ("age", "entry_age", "last_good_age", "count")
    )
    age = np.where(failed & np.isfinite(good), (np.fmax(good, entry) + age) / 2, age)
    oldest = age.max()
    age = np.maximum(age / oldest, 1e-3 * failed)
    entry, failures = np.minimum(entry / oldest, age), count @ failed
    late = entry > 0
    exposure = np.array([count @ age**shape - count[late] @ entry[late] ** shape for shape in _SHAPES])
    heights = failures * np.log(_SHAPES / oldest / np.maximum(exposure, 1e-300))
    return float(
        special.logsumexp(heights + (_SHAPES - 1) * (count[failed] @ np.log(age[failed])) + _LOG_PRIOR)
    )
