"""Replays a part's history through the product's own code, with only what was known at each past date."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from fleetlife._backtest.past import Moment, known_at, replay_moments, tidied
from fleetlife._backtest.scores import (
    Foretold,
    last_seen,
    life_endings,
    outcomes_after,
    scored,
    two_point,
)
from fleetlife._base.arrays import Bools, Floats
from fleetlife._base.faults import Attempts
from fleetlife._base.messages import (
    NOTHING,
    Finding,
    Message,
    on_backtest,
    on_steps,
)
from fleetlife._fit.part_models import fit_part
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.tables import FAILED
from fleetlife._plan.part_result import assess_with_curves, of_part
from fleetlife._results.outputs.words import DUE_BASES, PLANNED_BASES
from fleetlife._results.part_result import Backtest, PartResult
from fleetlife._settings.life_limits import NEW, STORAGE
from fleetlife._settings.project import PartSettings

_USUAL_DATES, _LARGE_PART = 3, 20_000  # in rows; each date costs a whole fit
_MOST_INEXACT = 0.2  # a judgement of the share of failures between inspections that scoring can bear
# These change no unit's figures, and cost time.
_LEFT_OUT = dict.fromkeys(("extension", "check_interval", "resupply_days"))


def with_backtest(
    result: PartResult, part: PartData, as_of: date, fault_log: Path | None = None
) -> PartResult:
    steps = Attempts(fault_log)
    clock = result.life.clock if result.life else None
    by_use = clock is None or clock.since in (NEW, STORAGE)
    outcome = steps.attempt(on_steps.backtest(), backtest_part, part, result.settings, as_of, by_use)
    backtest, findings = outcome or (Backtest("incomplete", on_backtest.incomplete()), steps.missing)
    return replace(result, backtest=backtest, findings=(*result.findings, *of_part(part.name, findings)))


def backtest_part(
    part: PartData, settings: PartSettings, as_of: date, by_use: bool = True
) -> tuple[Backtest, list[Finding]]:
    """`by_use` says that failures follow a count since new, which an earlier age alone can tell."""
    if settings.backtest_dates == 0:
        return Backtest("off", on_backtest.switched_off()), []
    if obstacle := _obstacle(part):
        return Backtest("not_possible", obstacle), []
    rows = len(part.operating) + len(part.measurements)
    number = settings.backtest_dates or (_USUAL_DATES if rows <= _LARGE_PART else 1)
    moments = replay_moments(part, settings, number)
    if isinstance(moments[0], float) and (not by_use or (len(part.paths) and len(part.overhauls))):
        return Backtest("not_possible", on_backtest.needs_dated_lists()), []
    pasts = {moment: _past(part, moment, settings) for moment in moments}
    followed = _of_units(part, pd.Index(np.concatenate([units for _, units in pasts.values()])))
    endings = life_endings(followed)
    sampled = any(len(units) < len(_units(past)) for past, units in pasts.values())
    if not any(_fails_later(past, units, endings) for past, units in pasts.values()):
        reason = on_backtest.no_later_failure(sampled=settings.backtest_units if sampled else None)
        return Backtest("not_possible", reason), []
    replays, curves = {}, {}
    for moment, (past, units) in pasts.items():
        today = moment if isinstance(moment, pd.Timestamp) else as_of
        predicted, curves[moment] = predictions(past, units, settings, today)
        if len(predicted):
            replays[moment] = predicted.join(outcomes_after(predicted["age"], endings)).reset_index(
                names="unit"
            )
    if not replays:
        return Backtest("not_possible", on_backtest.too_little_data()), []
    if not any(rows["failed"].any() for rows in replays.values()):
        return Backtest("not_possible", on_backtest.no_predicted_failure()), []
    return scored(replays, curves, sampled, settings)


def predictions(
    past: PartData, units: pd.Index, settings: PartSettings, today: date
) -> tuple[pd.DataFrame, Foretold | None]:
    """What a report on `past` would have said of those of `units` that were in service and within limits."""
    settings = settings.model_copy(update=_LEFT_OUT)
    sample = _of_units(past, units)
    failed = pd.Index(past.operating.loc[past.operating["event"].to_numpy() == FAILED, "unit"])
    # Whether failures were wear shows only in the failed units' own readings.
    read = sample if sample.paths.empty or failed.isin(units).all() else _of_units(past, failed)
    # The whole log is cheap to fit, and a sample of it would widen the bounds.
    models = fit_part(replace(sample, operating=past.operating), settings, read=read)
    result, curves = assess_with_curves(sample, models, settings, today, scope="units")
    table = result.units

    def or_horizon(life: Floats, holds: Bools | bool = True) -> Floats:
        """A figure beyond the wear horizon claims at least the horizon."""
        return np.where(np.isnan(life) & holds, table.wear_horizon, life)

    # The outcome is the next failure.
    predicted = np.fmin.reduce(
        [table.next_failure_mean, table.mean_residual_life, table.median_residual_life]
    )
    unbounded = np.isnan(table.gamma_residual_life) | ~np.isnan(table.failure_probability)
    lower = or_horizon(np.fmin(table.next_failure_lower, table.gamma_residual_life_lower))
    figures = {
        "age": table.age,
        "life_age": table.life_age,
        "count": table.count,
        "predicted": or_horizon(predicted, unbounded),
        "gamma": or_horizon(np.fmin(table.next_failure_gamma, table.gamma_residual_life)),
        "lower": lower,
        "maintenance": np.where(np.isnan(table.next_maintenance_in), np.inf, table.next_maintenance_in),
        "planned": np.where(np.isin(table.due_basis, PLANNED_BASES), table.next_maintenance_in, np.nan),
        "horizon": np.where(np.isnan(table.health_horizon), np.inf, table.health_horizon),
    }
    scorable = (table.basis != "") & ~np.isnan(lower) & (table.due_basis != DUE_BASES.past_limit)
    found = pd.DataFrame(figures, index=table.unit)[scorable]
    foretold = Foretold(curves, scorable) if curves else None
    if sample.paths.empty:
        return found.assign(two_point=np.nan, two_point_maintenance=np.nan), foretold
    return found.join(two_point(sample.paths, found["age"], settings.threshold)), foretold


def _has_limits(part: PartData) -> bool:
    return bool(part.measurements["parameter"].cat.categories.isin(part.limits["parameter"]).any())


def _obstacle(part: PartData) -> Message:
    failures = part.operating[part.operating["event"].to_numpy() == FAILED]
    if _has_limits(part):
        return NOTHING
    if failures.empty:
        return on_backtest.no_failures()
    inexact = failures["last_good_age"] < failures["age"]
    if np.average(inexact, weights=failures["count"]) > _MOST_INEXACT:
        return on_backtest.failures_inexact()
    return NOTHING


def _units(part: PartData) -> pd.Index:
    return pd.Index(part.operating["unit"].unique()).union(part.measurements["unit"].cat.categories)


def _past(part: PartData, moment: Moment, settings: PartSettings) -> tuple[PartData, pd.Index]:
    """The rows known then, and the units to replay. A sample goes by serial number, never by outcome."""
    past = known_at(part, moment, settings)
    units = _units(past)
    if _has_limits(past):
        read = past.measurements["unit"].cat.categories
        if len(read) > settings.backtest_units:
            units = read[
                np.argsort(pd.util.hash_array(read.to_numpy(dtype=object)))[: settings.backtest_units]
            ]
    return past, units


def _of_units(part: PartData, units: pd.Index) -> PartData:
    log, readings = (table[table["unit"].isin(units)] for table in (part.operating, part.measurements))
    return replace(part, operating=log.reset_index(drop=True), measurements=tidied(readings))


def _fails_later(past: PartData, units: pd.Index, endings: pd.DataFrame) -> bool:
    failures = endings[endings["failed"] & endings["unit"].isin(units)]
    return bool((failures["found"].to_numpy() > last_seen(past).reindex(failures["unit"]).to_numpy()).any())
