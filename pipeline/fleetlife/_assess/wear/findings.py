"""What qualifies a part's figures by readings."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from fleetlife._assess.wear.conditions import conditions_findings
from fleetlife._assess.wear.parameter import ParameterOutlook
from fleetlife._base.arrays import NORMAL_90, Ints, first_of_run
from fleetlife._base.calendar import day_in_words
from fleetlife._base.messages import Finding, on_logs, on_wear
from fleetlife._fit.wear.fitting import ParameterWear
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.paths.wear_paths import Tidying
from fleetlife._fleet.roster import InService
from fleetlife._models.wear.unseen import several
from fleetlife._results.by_readings import LivesByWear
from fleetlife._settings.assessing import FigureSettings

# One failure in ten comes before this share of the way to the limit.
_WELL_SHORT = 0.88


def wear_findings(
    each: Sequence[ParameterOutlook],
    part: PartData,
    rows: Mapping[str, pd.DataFrame],
    lives: LivesByWear,
    units: InService,
    settings: FigureSettings,
) -> Iterator[Finding]:
    for one in each:
        yield from (
            finding.about(one.name)
            for finding in parameter_findings(one.wear, part, one.name, settings.age_unit)
        )
        if len(serials := _past_limit_and_back(one)):
            yield on_logs.past_limit_and_back(serials=units.unit[serials].tolist()).about(one.name)
        if one.wear.shown < 1 and len(leaders := np.flatnonzero(one.read & ~one.past_limit)):
            leaders = leaders[np.argsort(-one.worn[leaders], kind="stable")][: several(len(leaders))]
            yield on_wear.units_to_watch(serials=units.unit[leaders].tolist()).about(one.name)
        yield from (finding.about(one.name) for finding in conditions_findings(one.wear, settings))
        if not one.wear.model:
            yield on_wear.no_wear_model(parameter=one.name, cause=one.wear.reason)
    for setting, named in (("wear_known", settings.wear_known), ("wear_model", settings.wear_model)):
        if each and named and isinstance(named, dict) and not named.keys() & rows.keys():
            yield on_wear.wear_setting_unused(setting=setting, parameters=list(rows))
    if lives.recheck.any():
        yield on_wear.reading_in_doubt(serials=units.unit[lives.recheck].tolist())
    if horizon := np.nan_to_num(lives.horizon).max(initial=0.0):
        yield on_wear.wear_horizon(horizon=horizon, age_unit=settings.age_unit)


def parameter_findings(
    wear: ParameterWear, part: PartData, name: str, age_unit: str | None
) -> Iterator[Finding]:
    if wear.model and (wild := np.sum(part.paths["wild"].to_numpy() & (part.paths["parameter"] == name))):
        yield on_wear.wild_readings(readings=wild)
    if name in part.tidying:
        yield from _of_tidying(part.tidying[name], age_unit)
    yield from wear.findings
    if (level := wear.failure_level).failures:
        early = level.mean - NORMAL_90 * level.spread < _WELL_SHORT
        yield (on_wear.failures_before_limit if early else on_wear.level_at_failure)(
            mean=level.mean, spread=level.spread, failures=level.failures
        )


def _of_tidying(done: Tidying, age_unit: str | None) -> Iterator[Finding]:
    correction = done.correction
    for name in correction.absent:
        yield on_logs.condition_not_applied(condition=name, read=False)
    for one in correction.effects:
        if np.isfinite(one.error):
            yield on_logs.readings_corrected(
                condition=one.condition,
                slope=one.slope,
                error=one.error,
                margin=2 * one.error,
                reference=one.reference,
            )
        else:
            yield on_logs.condition_not_applied(condition=one.condition, read=True)
    if correction.uncorrected:
        yield on_logs.readings_not_corrected(readings=correction.uncorrected)
    for one in correction.undeclared:
        yield on_logs.condition_not_declared(condition=one.condition, slope=one.slope, share=one.swing)
    if done.unlogged and done.unlogged.by_column:
        yield on_logs.service_by_column(services=done.unlogged.falls)
    elif done.unlogged:
        yield on_logs.renewals_not_logged(falls=done.unlogged.falls)
    if done.step:
        yield on_logs.readings_condensed(step=done.step, age_unit=age_unit, strays=done.strays)
    if done.gauge:
        yield on_wear.gauge_shifted(
            day=day_in_words(done.gauge.day), size=done.gauge.size, step=abs(done.gauge.size)
        )
    if (hosts := done.hosts) is not None:
        since = day_in_words(hosts["day"].median())
        yield on_wear.host_wears_faster(hosts=list(hosts.index), ratio=hosts["ratio"].median(), day=since)


def _past_limit_and_back(one: ParameterOutlook) -> Ints:
    """The places in the roster of units with two or more such readings in a row."""
    place, value, averaged = (one.rows[name].to_numpy() for name in ("place", "value", "averaged"))
    beyond = (value <= one.rows["lower_limit"].to_numpy()) | (value >= one.rows["upper_limit"].to_numpy())
    beyond &= one.rows["wild"].to_numpy() & ~one.past_limit[place]
    return np.unique(place[beyond & ((averaged > 1) | (np.roll(beyond, 1) & ~first_of_run(place)))])
