"""Each unit's residual life from its health index."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fleetlife._assess.health_curves import NEAR_HORIZON, UnitForecasts
from fleetlife._assess.outlook import Outlook
from fleetlife._base.arrays import Floats
from fleetlife._base.messages import (
    NOTHING,
    on_units,
    on_wear,
)
from fleetlife._base.messages.columns import (
    Messages,
    all_that_hold,
    joined,
    repeated,
    where,
)
from fleetlife._fit.health import DEFAULT_HORIZON_SHARE, OK, PartHealth, health_readings
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.roster import InService, Roster
from fleetlife._models.health.calibration import HealthForecast
from fleetlife._models.health.model import HealthModel, Judged
from fleetlife._results.by_readings import (
    HealthResult,
    HeldOutLives,
    LivesByHealth,
    SensorShares,
)
from fleetlife._settings.policy import GammaSettings

_BASIS = "health index"
_CERTAIN = 0.99  # the page prints any greater chance alike


@dataclass(frozen=True)
class HealthOutlook(Outlook[HealthResult]):
    forecast: UnitForecasts | None = None


def assess_health(
    part: PartData, roster: Roster, health: PartHealth, settings: GammaSettings
) -> HealthOutlook:
    model = health.model
    if health.status != OK or model is None:
        result = HealthResult(
            LivesByHealth.blank(len(roster.units)), health.status, health.reason, None, None
        )
        return HealthOutlook(result, (on_wear.readings_unused(cause=health.reason),))
    lives, forecast, passed_over = _unit_lives(part, roster.units, health, model, settings)
    unit = settings.age_unit
    findings = [
        on_wear.health_index_error(
            failed_units=health.failed_units,
            error=model.error,
            error_by_age=model.error_by_age,
            age_unit=unit,
        )
    ]
    if health.default_horizon:
        findings.append(
            on_wear.default_health_horizon(horizon=model.horizon, share=DEFAULT_HORIZON_SHARE, age_unit=unit)
        )
    if passed_over:
        findings.append(on_wear.no_health_figure(serials=passed_over))
    result = HealthResult(lives, OK, NOTHING, sensor_shares(health, model), held_out_lives(health, model))
    return HealthOutlook(result, tuple(findings), forecast=forecast)


def sensor_shares(health: PartHealth, model: HealthModel) -> SensorShares:
    """The largest share first."""
    loading = model.drift.loading
    rise = np.abs(loading * model.predictor.weights)
    direction = np.select([loading > 0, loading < 0], ["rises", "falls"], "constant")
    shares = SensorShares(np.array(health.sensors), rise / (rise.sum() or 1), direction)
    return shares[np.argsort(-shares.share, kind="stable")]


def held_out_lives(health: PartHealth, model: HealthModel) -> HeldOutLives:
    predicted, actual = np.transpose(sorted(health.held_out))
    bound = model.calibration.around(predicted / model.horizon).gamma_after(0 * predicted, 0.9)
    return HeldOutLives(predicted, actual, model.horizon * bound)


def _unit_lives(
    part: PartData, units: InService, health: PartHealth, model: HealthModel, settings: GammaSettings
) -> tuple[LivesByHealth, UnitForecasts | None, list[str]]:
    """Return the units' lives and forecasts, and the units that have readings but get no figure from them."""
    readings, total_age = health_readings(
        part.measurements, part.operating, health.sensors, health.conditions
    )
    judged = model.judge(readings)
    rows, read_at = judged.rows, total_age[judged.rows]
    place = pd.Index(units.unit).get_indexer(part.measurements["unit"].cat.categories[readings.unit[rows]])
    own = InService.stacked([units, InService.blank(1)])[place]
    run = (own.age - read_at) / model.horizon
    ahead = run + own.horizon / model.horizon
    mean, gamma, lower, chance = _lives(judged.prognosis, np.nan_to_num(run), np.nan_to_num(ahead), settings)

    has_figures, no_wear_seen = judged.has_figures & (run < 1), mean >= NEAR_HORIZON * (1 - run)
    cases = [
        (on_units.health_horizon(horizon=model.horizon, age_unit=settings.age_unit), no_wear_seen),
        (on_units.outran_forecast(), (mean == 0) & (run > 0)),
        (on_units.no_chance_given(), np.isnan(chance)),
    ]
    found = LivesByHealth(
        mean=mean * model.horizon,
        gamma=gamma * model.horizon,
        lower=lower * model.horizon,
        failure_probability=chance,
        basis=np.full(len(rows), _BASIS),
        reason=all_that_hold(len(rows), cases),
        horizon=np.full(len(rows), model.horizon),
        no_wear_seen=no_wear_seen,
    ).blanked(~has_figures)
    stale = on_units.no_recent_reading()
    lacks = np.where(run >= 1, stale.packed, history_reasons(model, judged, read_at, settings.age_unit))
    found = replace(found, reason=joined(lacks, found.reason))

    began = (total_age - readings.age)[rows]
    present = np.abs(own.age - own.life_age - began) <= 1e-9 * model.horizon
    source = np.full(len(units), -1)
    source[place[present]] = np.flatnonzero(present)
    unread = replace(LivesByHealth.blank(1), reason=repeated(stale, 1))
    passed_over = own.unit[present & ~has_figures & (judged.cut_short | (run < 1))]
    with_figures = np.where(np.append(has_figures, False)[source], source, -1)
    forecast = UnitForecasts(judged.prognosis, model.horizon, np.nan_to_num(run), with_figures, settings)
    lives = LivesByHealth.stacked([found, unread])[source]
    return lives, forecast if has_figures.any() else None, passed_over.tolist()


def _lives(
    forecast: HealthForecast, run: Floats, ahead: Floats, settings: GammaSettings
) -> tuple[Floats, Floats, Floats, Floats]:
    """In horizons. Beyond one horizon the chance of failing is unknown, unless it is certain by then."""
    alive = 1 - forecast.failed_by(run)
    chance = 1 - (1 - forecast.failed_by(np.minimum(ahead, 1))) / np.where(alive > 1e-9, alive, np.inf)
    return (
        forecast.mean_after(run),
        forecast.gamma_after(run, settings.gamma),
        forecast.gamma_after(run, settings.gamma, settings.confidence),
        np.where((ahead <= 1) | (chance >= _CERTAIN), chance.clip(0, 1), np.nan),
    )


def history_reasons(model: HealthModel, judged: Judged, age: Floats, age_unit: str | None = None) -> Messages:
    """Say what each life's readings lack, if anything. `age` is the total age at each of `judged.rows`."""
    lacks, cut_short = where(~judged.usable, on_units.sensors_unread()), repeated(NOTHING, len(age))
    for life in np.flatnonzero(judged.late | judged.after_gap | judged.partial):
        lacks[life] = on_units.health_history(
            has_figures=judged.has_figures[life],
            late=judged.late[life],
            after_gap=judged.after_gap[life] and not judged.late[life],
            partial=judged.partial[life],
            needs_refit=model.habit is None,
        ).packed
    for life in np.flatnonzero(judged.cut_short):
        cut_short[life] = on_units.readings_cut_short(age=age[life], age_unit=age_unit).packed
    return joined(cut_short, lacks)
