"""Each unit's residual life from its readings, and what the report shows of them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fleetlife._assess.outlook import Curves, WearOutlook
from fleetlife._assess.wear.bands import shown_bands, urgent_forecasts
from fleetlife._assess.wear.conditions import life_in_use, wear_effects
from fleetlife._assess.wear.findings import wear_findings
from fleetlife._assess.wear.leaders import leaders
from fleetlife._assess.wear.mean_lives import new_unit
from fleetlife._assess.wear.parameter import ParameterOutlook, parameter_outlook, places
from fleetlife._base.arrays import Bools, Floats, Ints, Texts
from fleetlife._base.messages import (
    Message,
    on_units,
)
from fleetlife._base.messages.columns import (
    Messages,
    all_that_hold,
)
from fleetlife._base.messages.on_obstacles import explain
from fleetlife._fit.wear.fitting import ParameterWear
from fleetlife._fit.wear.part_wear import PartWear
from fleetlife._fleet.lives import last_logged
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.paths.conditions import Effect
from fleetlife._fleet.paths.wear_paths import as_arrays, by_parameter, limits_of
from fleetlife._fleet.roster import InService, Roster
from fleetlife._fleet.tables import LEAD
from fleetlife._models.wear.flags import FAST, SPEEDING, STEP, WILD
from fleetlife._models.wear.forecast import restricted_mean, time_to
from fleetlife._results.by_readings import (
    ConditionEffects,
    FlaggedReadings,
    FleetPaths,
    LivesByWear,
    ParameterResult,
    RankedWearModel,
    WearResult,
)
from fleetlife._results.residual_lives import finite
from fleetlife._settings.assessing import FigureSettings

_NOT_FITTED = ParameterWear("none", reason=on_units.not_fitted())
_UNCONFIRMED = "past the limit in readings set aside"
_FLAG_REASONS = {
    WILD: on_units.wild_reading,
    STEP: on_units.step_change,
    SPEEDING: on_units.speeding_up,
    FAST: on_units.fast_wear,
}
# How much of the readings the result keeps for plots.
_FLEET_PATHS, _FLEET_POINTS = 40, 40


def assess_wear(part: PartData, roster: Roster, model: PartWear, settings: FigureSettings) -> WearOutlook:
    """The parameters of a unit are distinct causes of failure, so their chances are multiplied."""
    units, rows = roster.units, by_parameter(part.paths)
    never_read = ~np.isin(np.arange(len(units)), places(part.paths, units))
    each = [
        parameter_outlook(
            name,
            part,
            own,
            roster,
            never_read,
            model.parameters.get(name, _NOT_FITTED),
            settings.false_flag_share,
        )
        for name, own in rows.items()
    ]
    whole = _outlook(each, part, units, settings)
    if any(one.adjustable for one in each):
        unadjusted = _outlook([one for one in each if not one.adjustable], part, units, settings)
        whole = replace(whole, unadjusted=unadjusted)
    return replace(
        whole, findings=tuple(wear_findings(each, part, rows, whole.result.units, units, settings))
    )


def _outlook(
    each: Sequence[ParameterOutlook], part: PartData, units: InService, settings: FigureSettings
) -> WearOutlook:
    rows, cautious = by_parameter(part.paths), [one.cautious(settings.confidence) for one in each]
    lives, governing = _unit_lives(each, cautious, np.nan_to_num(units.horizon), settings)
    planned_on = [bound if one.wear.shown < 1 else one for one, bound in zip(each, cautious, strict=True)]
    cohorts = last_logged(part.operating, "cohort")
    compared = (leaders(one.name, rows[one.name], cohorts, one.wear.clock.seasons, settings) for one in each)
    result = WearResult(
        units=lives,
        readings=int(part.paths["averaged"].sum()),
        parameters=tuple(_described(one, rows[one.name], part, cohorts, settings) for one in each),
        flagged=FlaggedReadings.stacked([one.flagged for one in each]),
        most_urgent=urgent_forecasts(each, governing, lives, units, settings.gamma),
        leaders=tuple(filter(None, compared)),
    )
    return WearOutlook(
        result,
        (),
        _curves(each, settings.confidence),
        curves_at=partial(_curves, each),
        bands=lambda: {one.name: shown_bands(one, lives, units, settings.gamma) for one in each},
        new_unit=partial(new_unit, each, rows, settings),
        planned_on=partial(_survival, planned_on),
    )


def _curves(each: Sequence[ParameterOutlook], confidence: float) -> Curves:
    def lower(time: Floats) -> Floats:
        return np.minimum(_survival(each, time), _survival([one.cautious(confidence) for one in each], time))

    def upper(time: Floats) -> Floats:
        # A quiet unit may stay so for any length of time.
        hopeful = [replace(one.cautious(1 - confidence), applies=one.applies & ~one.quiet) for one in each]
        return np.maximum(_survival(each, time), _survival(hopeful, time))

    return Curves(partial(_survival, each), lower, upper)


def _survival(each: Sequence[ParameterOutlook], ahead: Floats) -> Floats:
    alive = np.ones(np.shape(ahead))
    for one in each:
        alive *= one.survival(np.asarray(ahead, dtype=float))
    return alive


def _unit_lives(
    each: Sequence[ParameterOutlook],
    cautious: Sequence[ParameterOutlook],
    ahead: Floats,
    settings: FigureSettings,
) -> tuple[LivesByWear, Ints]:
    """Return the units' lives, and the number of the parameter that governs each, or -1."""

    def in_any(marks: Iterable[Bools]) -> Bools:
        return np.logical_or.reduce([np.zeros(len(ahead), dtype=bool), *marks])

    def of_governing(columns: Iterable[np.ndarray], otherwise: float | str) -> np.ndarray:
        return np.stack([*columns, np.full(len(ahead), otherwise)])[governing, np.arange(len(ahead))]

    horizon = settings.wear_horizon or max([ahead.max(initial=0.0), *(one.wear.horizon for one in each)])
    survival, reach = partial(_survival, each), np.full((len(ahead), 1), horizon)
    gamma, median, to_risk = time_to(survival, [settings.gamma, 0.5, 1 - settings.inspection_risk], reach).T
    lower = np.minimum(time_to(partial(_survival, cautious), [settings.gamma], reach)[:, 0], gamma)
    mean = np.where(np.isfinite(np.minimum(gamma, median)), restricted_mean(survival, reach), np.nan)
    governing = _governing(each, np.fmin(gamma, horizon))
    has_figures = in_any(one.has_figures for one in each)
    # A unit whose wear has yet to set in has only bounds.
    estimated = ~in_any(one.quiet & (governing == number) for number, one in enumerate(each))
    bounded = ~in_any(
        (governing == number) & ~one.past_limit
        for number, one in enumerate(each)
        if one.wear.method == "line"
    )
    names = [f"{one.name} ({one.wear.model.family.name if one.wear.model else 'limit'})" for one in each]
    reason, flags = _reasons(each, governing, gamma, median, horizon, settings.age_unit)
    lives = LivesByWear(
        mean=np.where(estimated, mean, np.nan),
        gamma=np.where(np.isfinite(gamma) & bounded, gamma, np.nan),
        lower=np.where(np.isfinite(lower) & bounded, lower, np.nan),
        failure_probability=np.where(
            has_figures & estimated & bounded, 1 - survival(ahead[:, None])[:, 0], np.nan
        ),
        basis=np.array([*names, ""], dtype=object)[governing],
        reason=reason,
        median=np.where(np.isfinite(median) & estimated, median, np.nan),
        horizon=np.where(has_figures & (horizon > 0), horizon, np.nan),
        time_to_risk=np.where(bounded, to_risk, np.nan),
        unread=of_governing((one.unread for one in each), 0.0),
        pace=of_governing((one.pace for one in each), 1.0),
        unseen=in_any(one.has_figures & ~one.past_limit for one in each if one.wear.shown < 1),
        group=of_governing((one.group for one in each), ""),
        past_limit=in_any(one.past_limit for one in each),
        adjusts=in_any(governing == number for number, one in enumerate(each) if one.adjustable)
        & ~in_any(one.past_limit for one in each if not one.adjustable),
        recheck=in_any(one.recheck for one in each),
        flags=flags,
    )
    return lives, governing


def _governing(each: Sequence[ParameterOutlook], at: Floats) -> Ints:
    """The parameter that is most likely to have failed each unit by then."""
    chances = [
        np.where(one.has_figures, one.survival(at[:, None])[:, 0] - one.past_limit, np.inf) for one in each
    ]
    return np.argmin([np.full(len(at), 2.0), *chances], axis=0) - 1


def _reasons(
    each: Sequence[ParameterOutlook],
    governing: Ints,
    gamma: Floats,
    median: Floats,
    horizon: float,
    age_unit: str | None,
) -> tuple[Messages, Texts]:
    """Return each unit's reason, and its flags."""
    cases: list[tuple[Message, Bools]] = []
    flags = np.full(len(governing), "", dtype=object)
    for number, one in enumerate(each):
        name, governs, within = one.name, governing == number, ~one.past_limit
        beyond, unbounded = governs & ~np.isfinite(median), ~np.isfinite(gamma)
        guessed = one.has_figures & within & (one.wear.shown < 1)
        cases += [
            (on_units.past_limit(parameter=name), one.past_limit),
            (on_units.unread(parameter=name), governs & ~one.read),
            (on_units.quiet(parameter=name), governs & one.quiet),
            (on_units.straight_line(), governs & within & (one.wear.method == "line")),
            (on_units.wear_unseen(parameter=name, shown=one.wear.shown), guessed),
            (on_units.maybe_at_limit(parameter=name), governs & within & (gamma == 0)),
            (on_units.limit_beyond_horizon(horizon=horizon, age_unit=age_unit), beyond & unbounded),
            (on_units.median_beyond_horizon(horizon=horizon, age_unit=age_unit), beyond & ~unbounded),
            (on_units.no_wear_model(parameter=name, cause=one.wear.reason), one.applies & ~one.has_figures),
        ]
        for kind, reason in _FLAG_REASONS.items():
            flagged = np.zeros(len(governing), dtype=bool)
            flagged[one.flagged_place[one.flagged.flag == kind]] = True
            flags[flagged] += f"; {name}: {kind}"
            cases.append((reason(parameter=name), flagged))
        flags[one.unconfirmed] += f"; {name}: {_UNCONFIRMED}"
        cases.append((on_units.past_limit_set_aside(parameter=name), one.unconfirmed))
        cases.append((on_units.repeat_reading(parameter=name), one.recheck))
    flags = np.array([text.removeprefix("; ") for text in flags], dtype=object)
    return all_that_hold(len(governing), cases), flags


def wear_ranking(wear: ParameterWear) -> tuple[RankedWearModel, ...]:
    used = wear.model and wear.model.family.name
    weights = {model.family.name: weight for model, weight in wear.weighted}
    return tuple(
        RankedWearModel(
            rank.model,
            rank.model == used,
            rank.score,
            rank.error,
            explain(rank.obstacle),
            weights.get(rank.model, 0.0),
        )
        for rank in wear.ranking
    )


def _described(
    one: ParameterOutlook, rows: pd.DataFrame, part: PartData, cohorts: pd.Series, settings: FigureSettings
) -> ParameterResult:
    model, limits, paths = one.wear.model, limits_of(rows), as_arrays(rows)
    picked = np.isin(paths.ranks(), np.linspace(0, len(paths) - 1, _FLEET_PATHS).round())
    shown = paths.each(picked) & paths.spaced(_FLEET_POINTS) & ~rows["wild"].to_numpy()
    given, effects = part.limits, part.tidying[one.name].correction.effects
    lead = cohorts.reindex(rows["unit"].array[shown]).to_numpy() == LEAD
    return ParameterResult(
        name=one.name,
        model=model.family.name if model else "",
        method=one.wear.method,
        reason=one.wear.reason,
        formula=model.family.formula if model else "",
        params=model.parameters() if model else {},
        ranking=wear_ranking(one.wear),
        lower_limit=finite(limits.lower),
        upper_limit=finite(limits.upper),
        maintain_at=finite(dict(zip(given["parameter"], given["maintain_at"], strict=True))[one.name]),
        fleet=FleetPaths(paths.label[shown], paths.age[shown], paths.value[shown], lead),
        effects=wear_effects(one.wear, settings.confidence),
        step=part.tidying[one.name].step,
        in_use=life_in_use(one.wear, limits, settings),
        corrections=ConditionEffects.of(
            pd.DataFrame([each for each in effects if np.isfinite(each.error)], columns=Effect._fields)
        ),
    )
