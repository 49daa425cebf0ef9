"""Spares: sets up each position as the due list leaves it, and simulates its demand."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._assess.history import History
from fleetlife._assess.life.life_result import LifeOutlook
from fleetlife._assess.life.prognosis import Prognosis, hazard_within
from fleetlife._base.arrays import Floats, Ints
from fleetlife._base.calendar import in_days
from fleetlife._base.frames import rows_of
from fleetlife._base.messages import Finding, on_life, on_obstacles
from fleetlife._base.obstacles import ObstacleError
from fleetlife._fit.life.groups import Groups
from fleetlife._fit.life.part_life import Causes, PartLife
from fleetlife._fleet.roster import Roster
from fleetlife._models.life.law import Law, quietly
from fleetlife._models.spares import (
    Demand,
    Fleet,
    Positions,
    Routines,
    expected_demand,
    possible_demands,
    reshaped,
)
from fleetlife._plan.count_replay import calendar_effects, count_replay
from fleetlife._plan.own_time import OwnTime
from fleetlife._plan.rules import FIXED_AGE
from fleetlife._plan.stock import FUTURES, Periods, Shelf, Simulated, spares_from
from fleetlife._plan.wear_removals import WearRemovals
from fleetlife._results.outputs.of_units import Tasks
from fleetlife._results.plan import Spares
from fleetlife._settings.life_limits import OVERHAUL, RETIRE
from fleetlife._settings.policy import PolicySettings

_SEED = 3  # any, so long as the same data give the same forecast
_NEVER_FAILS = Law.named("exponential", {"scale": 1e300})


@dataclass(frozen=True, eq=False)
class _Schedule:
    """By unit of the roster, in its `OwnTime`."""

    usage: Floats  # work in a unit of that time
    expires: Floats
    term: Floats
    planned: Floats
    overhaul: Floats
    routines: Routines


class _Calendar(NamedTuple):
    """Factors on the failure rate in each period: the expected row, and then one for each future."""

    levels: Floats  # over the whole horizon, which the simulation takes in
    swings: Floats  # about those, which reshape its counts

    @classmethod
    def of(cls, factors: Floats, edges: Floats) -> "_Calendar":
        levels = np.average(factors, axis=1, weights=np.diff(edges))
        return cls(levels, factors / levels[:, None])


def forecast_spares(
    part: str,
    roster: Roster,
    tasks: Tasks,
    life: LifeOutlook,
    removals: WearRemovals | None,
    history: History | None,
    settings: PolicySettings,
) -> tuple[Spares | None, Simulated | None, list[Finding]]:
    model, fitted = life.model, roster.units.fitted
    if not (fitted.any() and (removals or model.estimate.has_bounds)):
        return None, None, []
    units, periods = rows_of(life.states, fitted), Periods.of(roster, settings)
    if not periods.edges[-1] > 0:
        return None, None, []
    by_unit = np.zeros((len(Demand._fields), len(fitted)))
    schedule = _schedule(roster, tasks, life, removals, periods, settings)
    rng, demands = np.random.default_rng(_SEED), []
    doubt = np.exp(removals.doubt[0] * rng.standard_normal(FUTURES)) if removals else np.ones(FUTURES)
    factors, replay, causes = np.ones((1 + FUTURES, len(periods.edges) - 1)), None, model.all_causes
    # Failures by wear follow the readings, which already show the calendar's effects.
    effects = calendar_effects(history, life) if history and periods.months and not removals else None
    if effects:
        ahead = in_days(roster.as_of.to_datetime64()) + 1 + periods.edges
        factors = np.vstack([effects.expected(ahead), effects.futures(ahead, FUTURES, rng)])
        replay, causes = count_replay(effects, ahead), causes.without_recent()
    calendar = _Calendar.of(factors, periods.edges)
    try:
        for rows, prognosis in life.prognoses_of(units, bool(removals)):
            if effects:
                # The replay has any recent rise in its level.
                recent = model.all_causes.groups.recent.pace(units)[rows, None]
                prognosis = replace(prognosis, pace=prognosis.pace / recent)
            group, at = rows_of(units, rows), np.flatnonzero(fitted)[rows]
            fleets = {
                kept: _fleet(group, at, prognosis, kept, schedule, periods, life) for kept in prognosis.ageing
            }
            # With no failure on record, a bound by age measures only how little is known.
            if removals and not (prognosis.estimate.failures and prognosis.estimate.has_bounds):
                found = _by_wear_alone(fleets[prognosis.kept], doubt, rng)
            else:
                found = _demands(group, prognosis, fleets, causes, calendar, doubt, rng)
            demands.append((found.expected, found.least, found.most))
            fleet = fleets[prognosis.kept]
            by_unit[:, at] = (np.array(found.by_unit) / fleet.count)[
                :, fleet.merged_into
            ] * roster.units.count[at]
    except ObstacleError as error:
        cause = on_obstacles.explain(error.obstacle)
        return None, None, [on_life.no_spares_forecast(obstacle=error.obstacle, cause=cause)]
    expected, least, most = (Demand(*np.sum(each, axis=0)) for each in zip(*demands, strict=True))
    simulated, shelf = Simulated(expected, least, most, Demand(*by_unit)), Shelf.of(roster, settings)
    spares = replace(spares_from(part, periods, simulated, shelf, settings), replay=replay)
    findings = [*_findings(periods, spares, model, settings), *shelf.findings(settings.horizon_days)]
    return spares, simulated, findings


@quietly
def _schedule(
    roster: Roster,
    tasks: Tasks,
    life: LifeOutlook,
    removals: WearRemovals | None,
    periods: Periods,
    settings: PolicySettings,
) -> _Schedule:
    """Each unit as it stands on the report's date: a failure since its last row would have been logged."""
    units, time = roster.units, OwnTime.of(roster, periods, settings)
    fixed_age = tasks.first_of_each(len(units), tasks.rule == FIXED_AGE)
    retirements, overhauls = (
        [held for held in roster.limits if held.limit.task == task] for task in (RETIRE, OVERHAUL)
    )
    since_new = life.states["life_age"].to_numpy() + life.states["repaired_at"].to_numpy() * bool(
        life.model.kept
    )
    routines = replace(
        Routines.none(time.edges),
        planned_term=time.lasting(fixed_age.due_in + since_new),
        first_overhaul=time.term(overhauls),
        between_overhauls=time.term([held for held in overhauls if held.recurs]),
    )
    usage, interval = time.usage, settings.check_interval
    if removals:
        # Removals for wear fall anywhere between checks, and so come half an interval early on average.
        early = np.nan_to_num(units.host_time * 0 + (interval or 0) / 2) * settings.is_serviced
        median, new = (np.maximum(time - early, time / 2) for time in (removals.median, removals.new_median))
        routines = replace(
            routines,
            worn_median=np.nan_to_num(median / usage, nan=np.inf, posinf=np.inf),
            worn_since=np.nan_to_num((removals.unread + units.elapsed) / usage, posinf=0),
            worn_spread=removals.spread,
            worn_fails=removals.fails,
            new_median=new / usage,
            new_spread=removals.new_spread,
            new_fails=np.full(len(units), float(not settings.is_serviced)),
        )
    return _Schedule(
        usage=usage,
        expires=time.to_first(retirements),
        term=time.term(retirements),
        planned=time.until(fixed_age.due_in),
        overhaul=time.to_first(overhauls),
        routines=routines,
    )


def _fleet(
    units: pd.DataFrame,
    rows: Ints,
    prognosis: Prognosis,
    kept: float,
    schedule: _Schedule,
    periods: Periods,
    life: LifeOutlook,
) -> Fleet:
    pace, left = prognosis.pace[:, 0], units["repairs_left"].to_numpy()
    life_age, repaired_at = (
        prognosis.life_age[:, 0] + units["elapsed"].to_numpy(),
        prognosis.repaired_at[:, 0],
    )
    routines, routine = schedule.routines.distinct(rows)
    positions = Positions(
        virtual_age=(life_age + kept * repaired_at) * pace,
        since_renewal=(life_age + repaired_at) * pace * (kept > 0),
        pace=pace * schedule.usage[rows],
        expires=np.where(left < 0, 0.0, schedule.expires[rows]),
        term=schedule.term[rows],
        repairs_left=np.maximum(left, 0),
        planned=schedule.planned[rows],
        overhaul=schedule.overhaul[rows],
        routine=routine,
        place=np.arange(len(rows)),
    )
    count, renews = units["count"].to_numpy(dtype=float), life.model.clock.since == OVERHAUL
    return Fleet(positions, count, routines, periods.edges[-1], kept, life.repairs_allowed, renews).merged()


def _by_wear_alone(fleet: Fleet, doubt: Floats, rng: np.random.Generator) -> Simulated:
    expected, by_position = expected_demand(fleet, _NEVER_FAILS)
    laws = Law.named("exponential", {"scale": np.full(FUTURES, 1e300)})
    futures = possible_demands(fleet, fleet.hazards([laws]), float(np.sum(expected)), rng, doubt)
    return Simulated(expected, futures, futures, by_position)


def _demands(
    units: pd.DataFrame,
    prognosis: Prognosis,
    fleets: dict[float, Fleet],
    causes: Causes,
    calendar: _Calendar,
    wear_doubt: Floats,
    rng: np.random.Generator,
) -> Simulated:
    """`fleets` has one fleet for each kind of repair that the data allow."""
    estimate, (speeds, factors) = prognosis.estimate, _doubts(units, prognosis, causes, rng)
    shares = np.array_split(np.arange(FUTURES), len(prognosis.samples))
    tables = {
        kept: fleets[kept].hazards([laws for laws, _ in sample.picked(len(futures))], speeds[futures])
        for (kept, sample), futures in zip(prognosis.samples.items(), shares, strict=True)
    }
    law = estimate.law or _NEVER_FAILS
    (expected, by_position), levels = (
        expected_demand(fleets[prognosis.kept], law, calendar.levels[0]),
        calendar.levels[1:] * factors,
    )
    pieces = [
        possible_demands(
            fleets[kept], table.times(levels[futures]), float(np.sum(expected)), rng, wear_doubt[futures]
        )
        for (kept, table), futures in zip(tables.items(), shares, strict=True)
    ]
    futures = Demand(*np.concatenate(pieces, axis=1))
    usual = expected.failures * levels[:, None] / calendar.levels[0]
    futures = futures._replace(failures=reshaped(futures.failures, usual, calendar.swings[1:], rng))
    expected = expected._replace(failures=expected.failures * calendar.swings[0])
    if estimate.law:
        return Simulated(expected, futures, futures, by_position)
    # Bounds alone say nothing of how few failures there may be.
    fewest = futures._replace(failures=np.zeros_like(futures.failures))
    return Simulated(expected._replace(failures=expected.failures * np.nan), fewest, futures, by_position)


def _doubts(
    units: pd.DataFrame, prognosis: Prognosis, causes: Causes, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Return, for each future, how much faster than at their estimated paces the units age between them,
    and the factor on their hazard that stands for the doubt about their groups.
    """
    differences, effects = causes.differences, causes.effects
    if not (differences.factors or effects):
        return np.ones(FUTURES), np.ones(FUTURES)
    at_risk = -np.expm1(-prognosis.value(hazard_within, units["horizon"].to_numpy()[:, None])[:, 0])
    shares = units["count"].to_numpy() * np.nan_to_num(at_risk) + 1e-300
    shares /= shares.sum()
    logs = np.full(
        FUTURES, shares @ np.log(differences.mean_pace(units) / Groups(causes.groups.of_units).pace(units))
    )
    if effects and prognosis.ageing is not causes.pooled:
        logs += effects.shared_error(units, shares) * rng.standard_t(effects.freedom, FUTURES)
    variance = sum(one.shared_variance(units, shares) * one.shape**2 for one in differences.factors)
    return np.exp(logs), rng.lognormal(-variance / 2, np.sqrt(variance), FUTURES)


def _findings(
    periods: Periods, spares: Spares, model: PartLife, settings: PolicySettings
) -> Iterator[Finding]:
    if not periods.months:
        yield on_life.spares_in_operating_time(
            span=periods.edges[-1],
            age_unit=settings.age_unit,
            has_assigned_years=any(one.counter.is_calendar and one.is_set for one in settings.limits),
        )
    if settings.resupply_days and not len(periods.resupplied):
        yield on_life.no_stock_level(horizon_days=settings.horizon_days, dated=bool(periods.months))
    if model.law is None and spares.expected is None:
        yield on_life.spares_range_only()
    if model.repairs:
        yield on_life.spares_count_repairs()
