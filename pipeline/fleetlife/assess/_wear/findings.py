"""What the report shows of a part's wear. `assess_wear` lists the keys and columns."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fleetlife._core.results import Findings, Note, Scalar
from fleetlife._core.tables import PartData
from fleetlife._settings.project import PartSettings
from fleetlife._wording import amount, counted
from fleetlife.assess._wear.parameter import ParameterView, plotted_units
from fleetlife.fit._wear.paths import as_arrays, by_parameter, limits_of
from fleetlife.models._arrays import Ints

_FORECAST_POINTS = 41
_MOST_READINGS = 300
_FLEET_PATHS, _FLEET_POINTS = 40, 40
_COLUMNS = {
    "wear_limits": (
        "parameter model method formula paths readings nominal lower_limit upper_limit maintain_at"
    ),
    "wear_ranking": "parameter model chosen score error reason",
    "wear_parameters": "parameter name value",
    "wear_flags": "unit parameter flag age value size p_value",
    "wear_readings": "unit parameter age value wild",
    "wear_forecast": "unit parameter age low median high",
    "wear_paths": "parameter path unit life_age value",
}

Columns = dict[str, Any]


def wear_findings(
    part: PartData,
    paths: pd.DataFrame,
    views: Sequence[ParameterView],
    governing: Ints,
    outlook: pd.DataFrame,
    units: pd.DataFrame,
    settings: PartSettings,
) -> Findings:
    rows = by_parameter(paths)
    shown = [(views[governing[place]], place) for place in _most_urgent(views, governing, outlook)]
    pieces = {
        "wear_limits": [_limits(view, rows[view.name], part.limits) for view in views],
        "wear_ranking": [_ranking(view) for view in views if view.wear.ranking],
        "wear_parameters": [_parameters(view) for view in views if view.wear.model],
        "wear_flags": [_flags(view, units) for view in views if len(view.flags)],
        "wear_readings": [_readings(view, place, units) for view, place in shown],
        "wear_forecast": [
            _band(view, place, outlook, units, settings.gamma) for view, place in shown if view.forecast
        ],
        "wear_paths": [_fleet_view(name, its_rows) for name, its_rows in rows.items()],
    }
    tables = {name: _stacked(pieces[name], columns.split()) for name, columns in _COLUMNS.items()}
    return Findings(_summary(views, outlook, len(paths)), tables, tuple(_notes(views, outlook, settings)))


def _stacked(pieces: list[Columns], columns: list[str]) -> pd.DataFrame:
    if not pieces:
        return pd.DataFrame(np.empty((0, len(columns))), columns=columns)
    arrays = [np.broadcast_arrays(*(np.atleast_1d(piece[name]) for name in columns)) for piece in pieces]
    return pd.DataFrame(
        dict(zip(columns, map(np.concatenate, zip(*arrays, strict=True)), strict=True)), copy=False
    )


def _summary(views: Sequence[ParameterView], outlook: pd.DataFrame, readings: int) -> dict[str, Scalar]:
    fitted = [f"{view.name}: {view.wear.model.family.name}" for view in views if view.wear.model]
    reasons = [f"{view.name}: {view.wear.reason}" for view in views if not view.wear.model]
    return {
        "wear_model": "; ".join(fitted),
        "wear_status": "not_fitted" if not fitted else "partly_fitted" if reasons else "fitted",
        "wear_reason": " ".join(reasons) if views else "There are no readings of a parameter with a limit.",
        "readings": readings,
        "units_past_limit": int(outlook["past_limit"].sum()),
        "units_flagged": int((outlook["flags"] != "").sum()),
    }


def _notes(views: Sequence[ParameterView], outlook: pd.DataFrame, settings: PartSettings) -> Iterable[Note]:
    for view in views:
        yield from (Note(note.level, f"{view.name}: {note.text}") for note in view.wear.notes)
        if not view.wear.model:
            yield Note("warning", f"{view.name} has no wear model. {view.wear.reason}")
    for key in ("wear_known", "wear_model"):
        named = getattr(settings, key)
        if views and named and isinstance(named, dict) and not any(view.name in named for view in views):
            measured = ", ".join(view.name for view in views)
            yield Note(
                "assumption", f"`{key}` is not used: it names none of this part's parameters ({measured})."
            )
    if doubtful := int(outlook["recheck"].sum()):
        yield Note("warning", f"The last reading of {counted(doubtful, 'unit')} is in doubt. Repeat it.")
    if (horizon := outlook["wear_horizon"].max()) > 0:
        reach = amount(horizon, settings.age_unit)
        yield Note("info", f"Wear is forecast {reach} ahead, and its mean life is restricted to that.")


def _most_urgent(views: Sequence[ParameterView], governing: Ints, outlook: pd.DataFrame) -> Ints:
    read = np.zeros(len(governing), dtype=bool)
    for number, view in enumerate(views):
        read |= (governing == number) & view.read
    return plotted_units(outlook, read)


def _limits(view: ParameterView, rows: pd.DataFrame, given: pd.DataFrame) -> Columns:
    wear, limits = view.wear, limits_of(rows)
    maintain_at = dict(zip(given["parameter"], given["maintain_at"], strict=True))
    return {
        "parameter": view.name,
        "model": wear.model.family.name if wear.model else "",
        "method": wear.method,
        "formula": wear.model.family.formula if wear.model else "",
        "paths": wear.paths,
        "readings": wear.readings,
        "nominal": np.median(rows["nominal"].to_numpy()),
        "lower_limit": np.nan_to_num(limits.lower, neginf=np.nan),
        "upper_limit": np.nan_to_num(limits.upper, posinf=np.nan),
        "maintain_at": maintain_at.get(view.name, np.nan),
    }


def _ranking(view: ParameterView) -> Columns:
    return {"parameter": view.name, **view.wear.ranking_columns()}


def _parameters(view: ParameterView) -> Columns:
    values = view.wear.model.parameters() if view.wear.model else {}
    return {"parameter": view.name, "name": list(values), "value": list(values.values())}


def _flags(view: ParameterView, units: pd.DataFrame) -> Columns:
    flags = view.flags.sort_values(["place", "age", "flag"])
    return {"unit": units.index[flags["place"]], "parameter": view.name, **flags}


def _readings(view: ParameterView, place: int, units: pd.DataFrame) -> Columns:
    begin, end = np.searchsorted(view.rows["place"].to_numpy(), [place, place + 1])
    age, value, wild = (view.rows[name].to_numpy()[begin:end] for name in ("age", "value", "wild"))
    keep = wild | (np.arange(end - begin)[::-1] % -((begin - end) // _MOST_READINGS) == 0)
    return {
        "unit": units.index[place],
        "parameter": view.name,
        "age": age[keep],
        "value": value[keep],
        "wild": wild[keep],
    }


def _band(
    view: ParameterView, place: int, outlook: pd.DataFrame, units: pd.DataFrame, gamma: float
) -> Columns:
    """On to a little past the median crossing, or for as long again as the unit has run."""
    assert view.forecast is not None
    forecast, unseen = view.forecast.take(np.array([place])), view.unseen[place]
    life_age, median = units["life_age"].iat[place], outlook["median_residual_life"].iat[place]
    reach = np.fmax(1.2 * median, life_age / 10) if np.isfinite(median) else life_age
    ahead = np.linspace(0, unseen + reach, _FORECAST_POINTS)
    worked = view.seasons.take(np.array([place])).weighted(ahead) if view.seasons else ahead
    low, middle, high = forecast.band(
        worked, np.array([[min(gamma, 1 - gamma)], [0.5], [max(gamma, 1 - gamma)]])
    )
    age = units["age"].iat[place] - unseen + ahead
    return {
        "unit": units.index[place],
        "parameter": view.name,
        "age": age,
        "low": low,
        "median": middle,
        "high": high,
    }


def _fleet_view(name: str, rows: pd.DataFrame) -> Columns:
    paths = as_arrays(rows)
    picked = np.isin(paths.ranks(), np.linspace(0, len(paths) - 1, _FLEET_PATHS).round())
    keep = paths.each(picked) & paths.spaced(_FLEET_POINTS) & ~rows["wild"].to_numpy()
    return {
        "parameter": name,
        "path": paths.label[keep],
        "unit": np.asarray(rows["unit"].array[keep]),
        "life_age": paths.age[keep],
        "value": paths.value[keep],
    }
