"""Units on the clock that their failures follow, and bounds that hold on each clock that they may follow."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fleetlife._assess.outlook import Outlook, Survival
from fleetlife._base.arrays import Floats, last_of_run
from fleetlife._base.messages import NOTHING, Finding, on_limits
from fleetlife._fit.life.clocks import OnClock
from fleetlife._fit.life.part_life import PartLife
from fleetlife._fleet.lives import ends_life, life_start
from fleetlife._fleet.roster import Roster
from fleetlife._fleet.tables import FAILED, RENEWED
from fleetlife._fleet.unit_limits import counter_in_words
from fleetlife._results.by_age import ClockUsed, LivesByAge, StorageLife
from fleetlife._settings.fitting import LifeFitSettings
from fleetlife._settings.life_limits import STORAGE, YEARS


def ages_on_clock(roster: Roster, model: PartLife, repaired_at: Floats) -> dict[str, Floats]:
    """Return each unit's `clock_pace`, and the ages that give its ages on the clock at that pace."""
    units, clock, counts = roster.units, model.clock, roster.gauges.counts
    log = OnClock(counts, clock).log
    unit, age = log["unit"].to_numpy(), log["age"].to_numpy()
    began = np.where(ends_life(log), age, life_start(log))
    renewed = (
        pd.Series(age * (log["event"].to_numpy() == RENEWED)).groupby(unit, sort=False).cummax().to_numpy()
    )
    last = last_of_run(unit)
    place = pd.Index(unit[last]).get_indexer(units.unit)
    life, before = (np.append(ages[last], np.nan)[place] for ages in (age - began, began - renewed))
    pace = roster.gauges.of(clock.counter).per_age / clock.per_age
    known = np.isfinite(life)
    pace = np.where(known & (pace > 0), pace, 1.0)
    # A reading may be newer than the log.
    since_logged = units.age - counts.age[counts.last][roster.gauges.kept]
    return {
        "clock_pace": pace,
        "life_age": np.where(known, life / pace + since_logged, units.life_age),
        "repaired_at": np.where(known, before / pace * bool(model.repairs), repaired_at),
    }


def lowered(bound: Floats | float, rival: Floats | float, weight: float) -> Floats:
    """Return a lower bound, moved that share of the way to a rival's that is lower."""
    return np.where(rival < bound, weight * rival + (1 - weight) * np.nan_to_num(bound), bound)


def held_to_rival(own: Outlook[LivesByAge], rival: Outlook[LivesByAge], weight: float) -> Outlook[LivesByAge]:
    lives, others = own.result, rival.result
    lives = replace(
        lives,
        lower=lowered(lives.lower, others.lower, weight),
        next_failure_lower=lowered(lives.next_failure_lower, others.next_failure_lower, weight),
    )
    if not (own.curves and rival.curves):
        return replace(own, result=lives)
    first: Survival = own.curves.lower
    second: Survival = rival.curves.lower
    curves = own.curves._replace(lower=lambda further: lowered(first(further), second(further), weight))
    return replace(own, result=lives, curves=curves)


def clock_used(
    model: PartLife, storage: StorageLife | None, findings: Sequence[Finding], settings: LifeFitSettings
) -> ClockUsed:
    """A part whose units fail only in store ages there."""
    clock, named = model.clock, settings.ages_by and settings.ages_by.since
    if storage and (named == STORAGE or (storage.failures and not (named or model.estimate.failures))):
        return ClockUsed(YEARS, STORAGE, None, clock.is_age, on_limits.ages_in_store())
    reason = next((one.message for one in findings if one.code == "clock_found"), NOTHING)
    return ClockUsed(clock.counter.shown(settings.age_unit), clock.since, clock.chance, clock.is_age, reason)


def clock_findings(roster: Roster, model: PartLife, settings: LifeFitSettings) -> Iterator[Finding]:
    clock, named = model.clock, settings.ages_by and settings.ages_by.of(settings)
    words = counter_in_words(clock.counter, settings.age_unit)
    if named and named != clock.counter:
        if named.since != STORAGE:
            yield on_limits.ages_by_unused(counter=counter_in_words(named, settings.age_unit))
    elif not clock.is_age or clock.chance or clock.in_step:
        rivals = (counter_in_words(one.clock.counter, settings.age_unit) for one in model.on_other_clocks)
        yield on_limits.clock_found(
            named=bool(named),
            counter=words,
            # No comparison of models is certain.
            chance=clock.chance and min(clock.chance, 0.99),
            rivals=list(rivals),
            in_step=clock.in_step,
            name=clock.name,
            age_unit=settings.age_unit,
            worth=None if clock.per_age == 1 else 1 / clock.per_age,
        )
    counts = roster.gauges.counts
    if not clock.is_age and (lacking := ~OnClock(counts, clock).known & counts.last).any():
        count, failed = counts.column("count"), counts.log["event"].to_numpy() == FAILED
        failures = count @ (failed & np.isin(counts.unit, counts.unit[lacking]))
        yield on_limits.units_off_the_clock(units=int(count @ lacking), failures=int(failures), counter=words)
