"""Each unit's next maintenance and next inspection, from its smoothed wear rate and its risk."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fleetlife._core.results import Findings, Note, Scalar
from fleetlife._core.units import AT_THRESHOLD_SENTENCE
from fleetlife._settings.project import PartSettings
from fleetlife._wording import amount, figure, percent
from fleetlife.assess._maintenance.parameter import PART_AVERAGE, ParameterPlan, plan_parameter
from fleetlife.assess._roster import Roster
from fleetlife.assess._wear.parameter import plotted_units
from fleetlife.fit._wear.paths import by_parameter
from fleetlife.fit._wear.smoothing import PartSmoothing
from fleetlife.models._arrays import Floats, Ints
from fleetlife.models._schedule import interval_bounds, next_inspection
from fleetlife.models._smoothing.recursions import AVERAGE
from fleetlife.models._smoothing.seasons import season_names

_FALLBACKS = {
    AVERAGE: "Its smoothed rate of wear has dipped, so its long-term average is used.",
    PART_AVERAGE: "It has no rate of wear of its own yet, so the part's average is used.",
}


def plan_maintenance(
    paths: pd.DataFrame,
    roster: Roster,
    wear_units: pd.DataFrame,
    model: PartSmoothing,
    settings: PartSettings,
) -> tuple[pd.DataFrame, Findings]:
    """The table has the roster's index. Its times are operating time from the roster's age, or NaN.

    Columns: next_inspection_in, wear_maintenance_in, half_life_inspection_in, wear_rate (the share of the way
    from nominal to limit per unit of operating time), rate_method (holt_winters, holt_fixed_season, holt,
    average or part_average), maintenance_basis (the parameter) and maintenance_reason.

    Summary: maintenance_rule, seasons (a year; 1 for none), season_p_value (None if untestable), rate_methods
    (text, with the units that use each), min_inspection_interval, max_inspection_interval.

    Tables:
    - smoothing: parameter, seasons, season_p_value, level_weight, trend_weight, season_weight, usual_gap,
      average_rate
    - season_indices: parameter, season (its months), index. Only where a season is used
    - wear_rates: unit, parameter, age (total, at the end of the interval), observed, smoothed. For every
      parameter of the most urgent units, in order of urgency; rates are in the units of wear_rate
    """
    units, groups = roster.units, by_parameter(paths)
    plans = [
        plan_parameter(name, rows, units, model.parameters.get(name), settings)
        for name, rows in groups.items()
    ]
    bounds = _bounds(paths, model, settings)
    table = _maintenance(plans, wear_units["wear_horizon"].to_numpy(dtype=float), settings)
    table |= _inspection(
        plans, units, wear_units, bounds, table["maintenance_reason"], table["half_life_inspection_in"]
    )
    planned = pd.DataFrame(table, index=units.index)
    tables = _model_tables(model) | {"wear_rates": _urgent_rates(plans, wear_units)}
    notes = _notes(groups, model, bounds, settings) if plans and len(units) else ()
    return planned, Findings(_summary(planned, model, bounds, settings), tables, tuple(notes))


def _bounds(paths: pd.DataFrame, model: PartSmoothing, settings: PartSettings) -> tuple[float, float]:
    least, most = settings.min_inspection_interval, settings.max_inspection_interval
    if not model.parameters or paths.empty:
        return least or 0.0, most or np.inf
    gap = min(smoother.gap for smoother in model.parameters.values())
    return interval_bounds(gap, float(paths["life_age"].max()), least, most)


def _stacked(plans: Sequence[ParameterPlan], name: str, count: int, blank: object) -> np.ndarray:
    """A row per parameter, after a blank one that stands where no parameter has anything to say."""
    first = np.full(count, blank, dtype=object if blank == "" else None)
    return np.stack([first, *(getattr(plan, name) for plan in plans)])


def _maintenance(
    plans: Sequence[ParameterPlan], horizon: Floats, settings: PartSettings
) -> dict[str, np.ndarray]:
    count = len(horizon)
    times = _stacked(plans, "maintenance", count, np.nan)
    first = np.nan_to_num(times, nan=np.inf).argmin(axis=0), np.arange(count)
    time, method = times[first], _stacked(plans, "method", count, "")[first]
    why = {
        "It is not serviced for wear.": np.isfinite(time) & (not settings.serviced),
        AT_THRESHOLD_SENTENCE: _stacked(plans, "at_threshold", count, False)[first],
        "Its readings show no wear, so they set no maintenance.": np.isinf(time),
        "Its wear is too slow to set a maintenance within the horizon.": time > horizon,
    } | {sentence: method == name for name, sentence in _FALLBACKS.items()}
    return {
        "wear_maintenance_in": np.where(
            np.isfinite(time) & ~(time > horizon) & settings.serviced, time, np.nan
        ),
        "half_life_inspection_in": np.fmin.reduce(_stacked(plans, "half_life", count, np.nan)),
        "wear_rate": _stacked(plans, "rate", count, np.nan)[first],
        "rate_method": method,
        "maintenance_basis": np.array(["", *(plan.name for plan in plans)], dtype=object)[first[0]],
        "maintenance_reason": np.select(list(why.values()), list(why), "").astype(object),
    }


def _inspection(
    plans: Sequence[ParameterPlan],
    units: pd.DataFrame,
    wear_units: pd.DataFrame,
    bounds: tuple[float, float],
    reason: np.ndarray,
    half_life: Floats,
) -> dict[str, np.ndarray]:
    life_age = units["life_age"].to_numpy(dtype=float)
    since = np.min([life_age, *(plan.since_reading for plan in plans)], axis=0)
    modelled = (wear_units["basis"] != "").to_numpy()
    wanted = (modelled | _stacked(plans, "read", len(units), False).any(axis=0)) & ~wear_units[
        "past_limit"
    ].to_numpy()
    by_hand = np.nan_to_num(half_life, nan=np.inf)
    to_risk: Floats = since + np.where(modelled, wear_units["time_to_risk"].to_numpy(dtype=float), by_hand)
    time = next_inspection(to_risk, *bounds) - since
    # If a doubtful reading is true, the forecast is not.
    time = np.where(wear_units["recheck"], np.minimum(time, bounds[0]), time)
    reason = reason.copy()
    reason[wanted & modelled & (to_risk < bounds[0])] += (
        " Even the shortest inspection interval exceeds the accepted risk."
    )
    reason[wanted & ~modelled & np.isfinite(time)] += (
        " With no wear model, it is inspected by half its remaining life."
    )
    return {
        "next_inspection_in": np.where(wanted & np.isfinite(time), time, np.nan),
        "maintenance_reason": np.array([text.lstrip() for text in reason], dtype=object),
    }


def _summary(
    planned: pd.DataFrame, model: PartSmoothing, bounds: tuple[float, float], settings: PartSettings
) -> dict[str, Scalar]:
    smoothers = model.parameters.values()
    methods, counts = np.unique(planned["rate_method"].to_numpy(dtype=str), return_counts=True)
    return {
        "maintenance_rule": settings.rule,
        "seasons": max((len(smoother.indices) for smoother in smoothers), default=1),
        "season_p_value": min(
            (s.season_p_value for s in smoothers if s.season_p_value is not None), default=None
        ),
        "rate_methods": ", ".join(
            f"{name} ({count:,})" for name, count in zip(methods, counts, strict=True) if name
        ),
        "min_inspection_interval": bounds[0] or None,
        "max_inspection_interval": bounds[1] if np.isfinite(bounds[1]) else None,
    }


def _model_tables(model: PartSmoothing) -> dict[str, pd.DataFrame]:
    weights = ["level_weight", "trend_weight", "season_weight"]
    rows, indices = [], []
    for name, smoother in model.parameters.items():
        seasons, p_value = len(smoother.indices), smoother.season_p_value
        fitted = (getattr(smoother, weight) for weight in weights)
        rows.append(
            (name, seasons, np.nan if p_value is None else p_value, *fitted, smoother.gap, smoother.rate)
        )
        if seasons > 1:
            indices += [(name, *pair) for pair in zip(season_names(seasons), smoother.indices, strict=True)]
    columns = ["parameter", "seasons", "season_p_value", *weights, "usual_gap", "average_rate"]
    return {
        "smoothing": pd.DataFrame(rows, columns=columns),
        "season_indices": pd.DataFrame(indices, columns=["parameter", "season", "index"]),
    }


def _urgent_rates(plans: Sequence[ParameterPlan], wear_units: pd.DataFrame) -> pd.DataFrame:
    urgent = _most_urgent(plans, wear_units)
    columns: dict[str, list] = {name: [] for name in ("unit", "parameter", "age", "observed", "smoothed")}
    for place in urgent:
        for plan in plans:
            own = np.flatnonzero(plan.rates["place"] == place)
            columns["unit"] += [wear_units.index[place]] * len(own)
            columns["parameter"] += [plan.name] * len(own)
            for name in ("age", "observed", "smoothed"):
                columns[name] += plan.rates[name][own].tolist()
    return pd.DataFrame(columns)


def _most_urgent(plans: Sequence[ParameterPlan], wear_units: pd.DataFrame) -> Ints:
    read = _stacked(plans, "read", len(wear_units), False).max(axis=0)
    return plotted_units(wear_units, read)


def _notes(
    groups: dict[str, pd.DataFrame], model: PartSmoothing, bounds: tuple[float, float], settings: PartSettings
) -> Iterator[Note]:
    unset = [name for name, rows in groups.items() if np.isnan(rows["maintain_wear"].iat[0])]
    if unset and settings.serviced:
        share = percent(settings.maintenance_threshold)
        text = (
            f"With no `maintain_at` for {', '.join(unset)}, maintenance is due {share} of the way to the "
            "limit."
        )
        yield Note("assumption", text)
    if model.parameters and not (settings.min_inspection_interval and settings.max_inspection_interval):
        text = (
            f"Inspections are {figure(bounds[0])} to {amount(bounds[1], settings.age_unit)} apart, "
            "going by past "
            "readings. `min_inspection_interval` and `max_inspection_interval` change that."
        )
        yield Note("assumption", text)
    for name in groups:
        if (smoother := model.parameters.get(name)) is None:
            yield Note("warning", f"No rate of wear is known for {name}, so it gives no maintenance date.")
        elif (seasons := len(smoother.indices)) > 1:
            peak = int(np.argmax(smoother.indices))
            times, months = figure(smoother.indices[peak], 2), season_names(seasons)[peak]
            yield Note(
                "info", f"The wear of {name} follows the seasons: {times} times its average in {months}."
            )
        elif (settings.season or 1) > 1:
            why = "the dates cannot show one" if smoother.season_p_value is None else "the readings show none"
            yield Note("assumption", f"No season is used for {name}, although `season` is set: {why}.")
