"""Each unit's residual life from its readings."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from fleetlife._core.results import Outlook
from fleetlife._core.tables import PartData
from fleetlife._settings.project import PartSettings
from fleetlife._wording import amount
from fleetlife.assess._roster import Roster
from fleetlife.assess._wear.findings import wear_findings
from fleetlife.assess._wear.parameter import ParameterView, places, view_parameter
from fleetlife.fit._wear.parameter import ParameterWear
from fleetlife.fit._wear.part import PartWear
from fleetlife.fit._wear.paths import by_parameter
from fleetlife.models._arrays import Bools, Floats
from fleetlife.models._wear.flags import FAST, SPEEDING, STEP, WILD
from fleetlife.models._wear.forecast import restricted_mean, time_to

_NOT_FITTED = ParameterWear("none", reason="It is not among the fitted models. Fit them again.")
_ESTIMATES = ["mean_residual_life", "median_residual_life", "failure_probability"]
_FLAG_SENTENCES = {
    WILD: "A wild reading of {} is left out.",
    STEP: "Its {} changed by a step, and the forecast starts from the new level.",
    SPEEDING: "Its {} has begun to wear faster, and the forecast follows the new rate.",
    FAST: "Its {} wears much faster than its peers'.",
}


def assess_wear(
    part: PartData, paths: pd.DataFrame, roster: Roster, model: PartWear, settings: PartSettings
) -> Outlook:
    """The parameters of a unit are distinct causes of failure, so their chances are multiplied.

    Besides an Outlook's columns, `units` has median_residual_life; wear_horizon, the operating time that is
    searched and that the mean is restricted to (a figure beyond it is NaN); time_to_risk (inf if beyond it);
    past_limit and recheck (a repeat reading is called for); and flags (text).

    Summary: wear_model, wear_status (fitted, partly_fitted or not_fitted), wear_reason, readings,
    units_past_limit, units_flagged.

    Tables. Values are in the parameter's own units, and `age` is total age.
    - wear_limits: parameter, model, method (chosen, default, named, known or none), formula, paths, readings,
      nominal (the usual one), lower_limit, upper_limit, maintain_at
    - wear_ranking: parameter, model, chosen, score (held-out log density less the best's), error (mean
      distance of held-out readings from their forecast), reason (why a model has no score). Only under `auto`
    - wear_parameters: parameter, name, value
    - wear_flags: unit, parameter, flag, age, value, size (of a wild reading or step; else times the usual or
      earlier rate), p_value
    - wear_readings: unit, parameter, age, value, wild. The present life of the most urgent units, in order of
      urgency, for the parameter that governs each
    - wear_forecast: unit, parameter, age, low, median, high. For the same units, from the last reading on;
      the true value is above `low`, and below `high`, each with chance `gamma`
    - wear_paths: parameter, path, unit, life_age, value. A thinned view of the fleet, without wild readings
    """
    units = roster.units
    never_read = np.ones(len(units), dtype=bool)
    if not paths.empty:
        never_read = ~np.isin(np.arange(len(units)), places(paths, units))
    views = [
        view_parameter(
            name, rows, roster, never_read, model.parameters.get(name, _NOT_FITTED), settings.false_flag_share
        )
        for name, rows in by_parameter(paths).items()
    ]
    cautious = [view.cautious(settings.confidence) for view in views]
    ahead = np.nan_to_num(units["horizon"].to_numpy(dtype=float))
    default_horizon = max((view.wear.horizon for view in views), default=0.0)
    horizon = np.full(len(units), settings.wear_horizon or max(default_horizon, ahead.max(initial=0.0)))

    table = _figures(views, cautious, horizon, ahead, settings)
    governing = _governing(views, np.fmin(table["gamma_residual_life"], horizon))
    table |= _words(views, governing, table, settings)
    outlook = pd.DataFrame(table, index=units.index)
    for number, view in enumerate(views):
        outlook.loc[view.quiet & (governing == number), _ESTIMATES] = np.nan

    def survival_lower(time: Floats) -> Floats:
        return np.minimum(_survival(views, time), _survival(cautious, time))

    def survival_upper(time: Floats) -> Floats:
        # A quiet unit may stay so for any length of time.
        hopeful = [
            replace(view.cautious(1 - settings.confidence), applies=view.applies & ~view.quiet)
            for view in views
        ]
        return np.maximum(_survival(views, time), _survival(hopeful, time))

    findings = wear_findings(part, paths, views, governing, outlook, units, settings)
    return Outlook(outlook, findings, partial(_survival, views), survival_lower, survival_upper)


def _survival(views: Sequence[ParameterView], ahead: Floats) -> Floats:
    alive = np.ones(np.shape(ahead))
    for view in views:
        alive *= view.survival(np.asarray(ahead, dtype=float))
    return alive


def _any(views: Sequence[ParameterView], mark: str, count: int) -> Bools:
    return np.logical_or.reduce([np.zeros(count, dtype=bool), *(getattr(view, mark) for view in views)])


def _figures(
    views: Sequence[ParameterView],
    cautious: Sequence[ParameterView],
    horizon: Floats,
    ahead: Floats,
    settings: PartSettings,
) -> dict[str, np.ndarray]:
    survival, reach = partial(_survival, views), horizon[:, None]
    speaks, past_limit = (_any(views, mark, len(horizon)) for mark in ("speaks", "past_limit"))
    gamma_life, median, to_risk = time_to(
        survival, [settings.gamma, 0.5, 1 - settings.inspection_risk], reach
    ).T
    lower = np.minimum(time_to(partial(_survival, cautious), [settings.gamma], reach)[:, 0], gamma_life)
    in_sight = np.isfinite(np.minimum(gamma_life, median))
    lives = {
        "mean_residual_life": np.where(in_sight, restricted_mean(survival, reach), np.inf),
        "median_residual_life": median,
        "gamma_residual_life": gamma_life,
        "gamma_residual_life_lower": lower,
    }
    return {name: np.where(np.isfinite(life), life, np.nan) for name, life in lives.items()} | {
        "failure_probability": np.where(speaks, 1 - survival(ahead[:, None])[:, 0], np.nan),
        "time_to_risk": to_risk,
        "wear_horizon": np.where(speaks & (horizon > 0), horizon, np.nan),
        "past_limit": past_limit,
        "recheck": _any(views, "recheck", len(horizon)),
    }


def _governing(views: Sequence[ParameterView], at: Floats) -> np.ndarray:
    """For each unit, the number of the view most likely to have failed it by then; -1 if none speaks."""
    chances = [
        np.where(view.speaks, view.survival(at[:, None])[:, 0] - view.past_limit, np.inf) for view in views
    ]
    return np.argmin([np.full(len(at), 2.0), *chances], axis=0) - 1


def _words(
    views: Sequence[ParameterView],
    governing: np.ndarray,
    table: dict[str, np.ndarray],
    settings: PartSettings,
) -> dict[str, np.ndarray]:
    basis, reason, flags = np.full((3, len(governing)), "", dtype=object)
    horizon = amount(np.nan_to_num(table["wear_horizon"]).max(initial=0.0), settings.age_unit)
    for number, view in enumerate(views):
        governs, model = governing == number, view.wear.model
        basis[governs] = f"{view.name} ({model.family.name if model else 'limit'})"
        beyond = governs & np.isnan(table["median_residual_life"])
        unbounded = np.isnan(table["gamma_residual_life"])
        sentences = {
            f"Its reading of {view.name} is past the limit.": view.past_limit,
            f"It has no reading of {view.name} in its present life, so the fleet's wear stands in.": governs
            & ~view.read,
            f"Its {view.name} is still quiet, so there are only bounds, for an onset at once.": governs
            & view.quiet,
            f"Its {view.name} may have reached the limit by now.": governs
            & ~view.past_limit
            & (table["gamma_residual_life"] == 0),
            f"Reaching a wear limit: not within the horizon of {horizon}.": beyond & unbounded,
            f"The median is not within the horizon of {horizon}, to which the mean is restricted.": beyond
            & ~unbounded,
            f"No wear model for {view.name}. {view.wear.reason}": view.applies & ~view.speaks,
        }
        for kind, sentence in _FLAG_SENTENCES.items():
            flagged = np.zeros(len(governing), dtype=bool)
            flagged[view.flags["place"].to_numpy()[view.flags["flag"].to_numpy() == kind]] = True
            flags[flagged] += f"; {view.name}: {kind}"
            sentences[sentence.format(view.name)] = flagged
        sentences[f"Repeat the last reading of {view.name}."] = view.recheck
        for sentence, holds in sentences.items():
            reason[holds] += " " + sentence
    return {
        "basis": basis,
        "reason": np.array([text[1:] for text in reason], dtype=object),
        "flags": np.array([text[2:] for text in flags], dtype=object),
    }
