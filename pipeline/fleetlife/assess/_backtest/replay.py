"""Replays a part's history through the product's own code, with only what was known at each past date."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from fleetlife._core.results import Findings
from fleetlife._core.tables import FAILED, PartData
from fleetlife._settings.project import PartSettings
from fleetlife.assess._backtest.findings import not_replayed, scored
from fleetlife.assess._backtest.outcomes import last_seen, life_endings, outcomes_after, two_point
from fleetlife.assess._backtest.past import Moment, known_at, replay_moments, tidied
from fleetlife.assess._part import assess_units
from fleetlife.fit._life.part import fit_part_life
from fleetlife.fit._part import fit_part
from fleetlife.fit._wear.paths import wear_paths

_USUAL_DATES, _LARGE_PART = 3, 20_000
_MOST_INEXACT = 0.2
# These change no unit's figures, and cost time.
_LEFT_OUT = dict.fromkeys(("extension", "planned_cost", "failure_cost"))


def backtest_part(part: PartData, settings: PartSettings, as_of: date) -> Findings:
    """Times are operating time from the unit's age at the replay. A missing figure is None or NaN.

    Summary, always: backtest_status (ok, poor, off or not_possible) and backtest_reason (the result or the
    obstacle, in sentences). Under ok and poor also backtest_by (date or age), backtest_dates, backtest_units,
    backtest_sampled, backtest_p_value (of so many broken bounds), and each of the SCORES after `backtest_`:

    - predictions; failures (later failures and limit crossings)
    - held (the share of units that outlast gamma_residual_life_lower; it should be at least gamma);
      gamma_held (the same for gamma_residual_life)
    - error (mean absolute, over units that failed or were predicted to fail within `window`); window
    - before_maintenance (failures that came before the maintenance set at the last replay before them)
    - two_point_held, two_point_error, two_point_before_maintenance: for parts with limits

    Tables, under ok and poor:
    - backtest_dates: date (NaT by age), age (NaN by date), SCORES
    - backtest_points: date, unit, age, predicted, lower, two_point, maintenance, actual, failed (if not,
      `actual` is only how long it was watched), outcome. An even selection of at most 300
    - backtest_missed: the same columns, for at most 50 of the failures that came before their maintenance
    """
    if settings.backtest_dates == 0:
        return not_replayed("off", "The backtest is switched off by `backtest_dates: 0`.")
    if obstacle := _obstacle(part):
        return not_replayed("not_possible", obstacle)
    rows = len(part.operating) + len(part.measurements)
    number = settings.backtest_dates or (_USUAL_DATES if rows <= _LARGE_PART else 1)
    pasts = {moment: _past(part, moment, settings) for moment in replay_moments(part, settings, number)}
    followed = _of_units(part, pd.Index(np.concatenate([units for _, units in pasts.values()])))
    endings = life_endings(followed, wear_paths(followed))
    sampled = any(len(units) < len(_units(past)) for past, units in pasts.values())
    if not any(_fails_later(past, units, endings) for past, units in pasts.values()):
        among = f" of the {settings.backtest_units:,} sampled (`backtest_units`)" if sampled else ""
        reason = (
            f"No unit{among} failed or crossed a limit after the dates replayed, so nothing can be scored."
        )
        return not_replayed("not_possible", reason)
    replays = {}
    for moment, (past, units) in pasts.items():
        predicted = predictions(past, units, settings, moment if isinstance(moment, pd.Timestamp) else as_of)
        if len(predicted):
            replays[moment] = predicted.join(outcomes_after(predicted["age"], endings)).reset_index(
                names="unit"
            )
    if not replays:
        return not_replayed(
            "not_possible", "At the dates replayed there was too little data to predict from."
        )
    return scored(replays, sampled, settings)


def predictions(past: PartData, units: pd.Index, settings: PartSettings, today: date) -> pd.DataFrame:
    """What a report on `past` would have said of those of `units` that were in service and within limits."""
    settings = settings.model_copy(update=_LEFT_OUT)
    sample = _of_units(past, units)
    paths = wear_paths(sample)
    # The whole log is cheap to fit, and a sample of it would widen the bounds.
    models = fit_part(replace(sample, operating=past.operating), paths, settings)
    failed = pd.Index(past.operating.loc[past.operating["event"].to_numpy() == FAILED, "unit"])
    if models.life and not paths.empty and not failed.isin(units).all():
        # Whether failures were wear shows only in the failed units' own readings.
        models = replace(models, life=fit_part_life(past, settings, wear_paths(_of_units(past, failed))))
    table, _ = assess_units(sample, paths, models, settings, today)

    def column(*names: str) -> pd.Series:
        present = [table[name].to_numpy(dtype=float) for name in names if name in table]
        return pd.Series(np.fmin.reduce([np.full(len(table), np.nan), *present]), table.index)

    # The outcome is the next failure. A figure beyond the wear horizon claims at least the horizon.
    figures = {
        "predicted": column("next_failure_mean", "mean_residual_life", "median_residual_life"),
        "gamma": column("next_failure_gamma", "gamma_residual_life").fillna(column("wear_horizon")),
        "lower": column("next_failure_lower", "gamma_residual_life_lower").fillna(column("wear_horizon")),
        "maintenance": column("next_maintenance_in").fillna(np.inf),
        "horizon": column("health_horizon").fillna(np.inf),
    }
    unbounded = column("gamma_residual_life").isna() | column("failure_probability").notna()
    figures["predicted"] = figures["predicted"].fillna(column("wear_horizon").where(unbounded))
    spoken = (table["basis"] != "") & figures["lower"].notna() & (column("past_limit") != 1)
    found = table[["age", "count"]].assign(**figures)[spoken]
    if paths.empty:
        return found.assign(two_point=np.nan, two_point_maintenance=np.nan)
    return found.join(two_point(paths, found["age"], settings.maintenance_threshold))


def _has_limits(part: PartData) -> bool:
    return bool(part.measurements["parameter"].cat.categories.isin(part.limits["parameter"]).any())


def _obstacle(part: PartData) -> str:
    failures = part.operating[part.operating["event"].to_numpy() == FAILED]
    if _has_limits(part):
        return ""
    if failures.empty:
        return "There is no failure or limit crossing to score predictions against."
    inexact = failures["last_good_age"] < failures["age"]
    if np.average(inexact, weights=failures["count"]) > _MOST_INEXACT:
        return "Failures are known only between inspections, so it cannot be told whether a bound held."
    return ""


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
