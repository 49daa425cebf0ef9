"""Each unit's residual life from its own age, repairs and covariates."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fleetlife._assess.life.distribution import bounded, why_no_estimate
from fleetlife._assess.life.limit_state import limit_state
from fleetlife._assess.life.on_clocks import ages_on_clock
from fleetlife._assess.life.prognosis import (
    Prognosis,
    gamma_life,
    hazard_within,
    mean_life,
    prognoses,
)
from fleetlife._assess.outlook import Curves, Outlook, Survival
from fleetlife._base.arrays import Bools, Floats, Ints, last_of_run
from fleetlife._base.frames import rows_of
from fleetlife._base.messages import (
    NOTHING,
    Message,
    on_life,
    on_units,
)
from fleetlife._base.messages.columns import (
    Messages,
    all_that_hold,
    joined,
    repeated,
)
from fleetlife._fit.life.attributes import FITTED, fitting_days
from fleetlife._fit.life.part_life import Causes, PartLife
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.roster import Roster
from fleetlife._fleet.tables import RENEWED
from fleetlife._models.life.estimate import RareFailures
from fleetlife._results.by_age import LivesByAge
from fleetlife._settings.assessing import FigureSettings
from fleetlife._settings.fitting import FitSettings, RepairSettings

_REACH_WORTH_SAYING = 1.05  # anything less would be printed as 1


def unit_states(part: PartData, roster: Roster, model: PartLife, settings: FitSettings) -> pd.DataFrame:
    """The roster with covariates, `repaired_at` and `repairs_left`: 0 without repair, inf without limit."""
    units, log, wanted = roster.units, part.operating, {*settings.covariates, *model.columns}
    columns = {name: values for name, values in roster.attributes.items() if name in wanted} | vars(units)
    if FITTED in wanted and len(log):
        last = last_of_run(log["unit"].to_numpy())
        days = pd.Series(fitting_days(log, settings, following=True)[last], log["unit"].to_numpy()[last])
        columns[FITTED] = days.reindex(units.unit).to_numpy()
    repaired_at: Floats = np.zeros(len(units))
    repairs_left = repaired_at
    if model.repairs:
        renewed = (
            log[log["event"] == RENEWED].groupby("unit")["age"].max().reindex(units.unit, fill_value=0.0)
        )
        repaired_at = np.maximum(units.age - units.life_age - renewed.to_numpy(), 0.0)
        repairs_left = repairs_allowed(model, settings) - units.repairs
    columns |= {"repaired_at": repaired_at, "repairs_left": repairs_left}
    if not model.clock.is_age and len(log):
        columns |= ages_on_clock(roster, model, repaired_at)
    return pd.DataFrame(columns, copy=False)


def repairs_allowed(model: PartLife, settings: RepairSettings) -> float:
    if model.repairs is None:
        return 0.0
    return np.inf if settings.max_repairs is None else float(settings.max_repairs)


@dataclass(frozen=True, eq=False)
class UnitGroup:
    """The units that one model is for."""

    rows: Ints
    prognosis: Prognosis
    causes: Causes


def unit_groups(
    part: PartData, states: pd.DataFrame, model: PartLife, settings: FitSettings
) -> list[UnitGroup]:
    """A unit with readings has a model of the failures that they do not predict."""
    read = _left_to_readings(part, states, model, settings)
    groups = _groups(model, model.all_causes, states, ~read, settings)
    if model.other_causes:
        groups += [_if_rare(group) for group in _groups(model, model.other_causes, states, read, settings)]
    return groups


def _is_distinct(model: PartLife, settings: RepairSettings) -> bool:
    """A chain of repairs cannot be multiplied with a wear curve."""
    return model.other_causes is not None and not settings.max_repairs


def _left_to_readings(
    part: PartData, states: pd.DataFrame, model: PartLife, settings: RepairSettings
) -> Bools:
    if not _is_distinct(model, settings):
        return np.zeros(len(states), dtype=bool)
    return states["unit"].isin(_units_with_readings(part)).to_numpy()


def unit_outlook(
    part: PartData, states: pd.DataFrame, model: PartLife, settings: FigureSettings
) -> tuple[Outlook[LivesByAge], list[UnitGroup]]:
    """Return the units' figures, and the groups that have any."""
    distinct = _is_distinct(model, settings)
    groups = unit_groups(part, states, model, settings)
    pieces, with_figures = [], []
    for group in groups:
        if reason := _why_no_figures(group, model, part):
            pieces.append(
                replace(LivesByAge.blank(len(group.rows)), reason=repeated(reason, len(group.rows)))
            )
        else:
            pieces.append(_figures(group, rows_of(states, group.rows), model, settings))
            with_figures.append(group)
    lives = replace(_in_order(groups, pieces, len(states)), group=model.all_causes.group_names(states))
    logged = {mode.casefold() for mode in part.operating["mode"].unique()} if distinct else set()
    findings = [
        on_life.wear_mode_not_logged(mode=mode)
        for mode in settings.wear_modes
        if distinct and mode.casefold() not in logged
    ]
    curves = Curves(
        _survival(with_figures, lambda prognosis, further: prognosis.value(hazard_within, further)),
        _survival(with_figures, lambda prognosis, further: prognosis.bounds(hazard_within, further).upper),
        _survival(with_figures, lambda prognosis, further: prognosis.bounds(hazard_within, further).lower),
    )
    return Outlook(lives, tuple(findings), curves, distinct), with_figures


def _if_rare(group: UnitGroup) -> UnitGroup:
    """Beside readings, one or two other failures count as a constant rate, so that the first moves little."""
    estimate = group.prognosis.estimate
    if estimate.status != "weibayes" or not estimate.failures:
        return group
    ageing = dict.fromkeys(group.prognosis.ageing, RareFailures.of(estimate))
    return replace(group, prognosis=replace(group.prognosis, ageing=ageing, sources=[(1.0, ageing)]))


def _in_order(groups: list[UnitGroup], pieces: list[LivesByAge], units: int) -> LivesByAge:
    """A unit in none of the groups gets a blank row."""
    rows, source = (
        np.concatenate([np.zeros(0, dtype=int), *(group.rows for group in groups)]),
        np.full(units, -1),
    )
    source[rows] = np.arange(len(rows))
    return LivesByAge.stacked([*pieces, LivesByAge.blank(1)])[source]


def _units_with_readings(part: PartData) -> pd.Index:
    readings = part.measurements
    return readings.loc[readings["parameter"].isin(part.limits["parameter"]), "unit"].unique()


def _groups(
    model: PartLife, causes: Causes, states: pd.DataFrame, wanted: Bools, settings: FitSettings
) -> list[UnitGroup]:
    at = np.flatnonzero(wanted)
    found = prognoses(model, states if wanted.all() else states.iloc[at], settings, causes)
    return [UnitGroup(at[rows], prognosis, causes) for rows, prognosis in found]


def _why_no_figures(group: UnitGroup, model: PartLife, part: PartData) -> Message:
    estimate = group.prognosis.estimate
    if group.causes is model.other_causes and not estimate.failures:
        return on_units.all_failures_are_wear()
    if estimate.has_bounds:
        return NOTHING
    return on_units.no_log() if part.operating.empty else why_no_estimate(estimate)


def _figures(group: UnitGroup, units: pd.DataFrame, model: PartLife, settings: FigureSettings) -> LivesByAge:
    prognosis, left = group.prognosis, units["repairs_left"].to_numpy()
    # Each has a row for the mean, the gamma life and its lower bound.
    to_failure = to_end = np.hstack(
        [
            prognosis.value(mean_life),
            prognosis.value(gamma_life, settings.gamma),
            prognosis.gamma_life_bounds(settings.gamma).lower,
        ]
    ).T
    if model.repairs and settings.max_repairs:
        chains = np.hstack(limit_state(prognosis, np.maximum(left, 0).astype(int), settings.gamma)).T
        to_end = np.where(left > 0, np.maximum(chains, to_failure), to_failure)
    to_end = np.where(left < 0, 0.0, to_end)
    # Past the first failure a renewed unit covers old ground again, and any other goes on ageing.
    furthest = np.fmax(*(to_end if prognosis.kept else to_failure)[1:])
    reach = prognosis.reach(furthest[:, None])[:, 0]
    horizon, if_repaired = units["horizon"].to_numpy()[:, None], 1.0 if model.repairs else np.nan
    # A law under which most units never fail says nothing past the ages observed.
    endless = np.isinf(to_end[1]) | np.isinf(to_end[2])
    evident = settings.max_reach * prognosis.estimate.oldest_age / prognosis.pace - prognosis.virtual_age
    to_end[2], to_failure[2] = (
        np.where(np.isinf(each[1:]).any(axis=0), np.fmin(evident[:, 0].clip(0), each[2]), each[2])
        for each in (to_end, to_failure)
    )
    mean, gamma, lower = bounded(to_end)
    return LivesByAge(
        mean=mean,
        gamma=gamma,
        lower=lower,
        failure_probability=-np.expm1(-prognosis.value(hazard_within, horizon)[:, 0]),
        basis=np.full(len(units), prognosis.estimate.method, dtype=object),
        reason=_reasons(group, units, reach, model),
        reach=bounded(reach),
        group=np.full(len(units), "", dtype=object),
        unproven=endless | (prognosis.estimate.failures == 0 and prognosis.estimate.law is None),
        next_failure_mean=if_repaired * bounded(to_failure[0]),
        next_failure_gamma=if_repaired * bounded(to_failure[1]),
        next_failure_lower=bounded(to_failure[2]),
        virtual_age=if_repaired * prognosis.virtual_age[:, 0],
        repairs_left=if_repaired * bounded(np.maximum(left, 0)),
        storage_lower=np.full(len(units), np.nan),
    )


def _reasons(group: UnitGroup, units: pd.DataFrame, reach: Floats, model: PartLife) -> Messages:
    estimate, effects = group.prognosis.estimate, group.causes.effects
    adjusted, left = group.prognosis.ageing is not group.causes.pooled, units["repairs_left"].to_numpy()
    outside = [covariate.outside(units) for covariate in effects.covariates] if effects and adjusted else []
    ageing = group.prognosis.ageing
    multiples = np.where(np.isfinite(reach) & (reach > _REACH_WORTH_SAYING), reach, 0).round(1)
    distinct, at = np.unique(multiples, return_inverse=True)
    reaches = [on_units.beyond_oldest_age(times=times).packed if times else "" for times in distinct]
    cases = [
        (why_no_estimate(estimate), True),
        (on_units.poor_fit(), estimate.poor_fit),
        (on_units.other_causes_only(), group.causes is model.other_causes),
        (on_units.cohort_fitted_alone(), ageing is group.causes.harsher),
        (on_units.group_fitted_alone(), any(ageing is one for one in group.causes.apart.values())),
        (on_units.bound_from_first_rows(), model.begins_in_mid_life and group.causes is model.all_causes),
        (on_units.endless_life(), estimate.method == "weak_share"),
        (on_units.covariates_missing(), effects is not None and not adjusted),
        (on_units.covariates_outside(), np.any(outside, axis=0)),
        (on_units.to_next_failure(), np.isinf(left)),
        (on_units.through_repairs(), np.isfinite(left) & (left > 0)),
        (on_units.too_many_repairs(), left < 0),
    ]
    return joined(all_that_hold(len(units), cases), np.array(reaches, dtype=object)[at])


def _survival(groups: list[UnitGroup], hazard: Callable[[Prognosis, Floats], Floats]) -> Survival:
    def survival(further: Floats) -> Floats:
        lasts = np.ones(further.shape)
        for group in groups:
            lasts[group.rows] = np.exp(-hazard(group.prognosis, further[group.rows]))
        return lasts

    return survival
