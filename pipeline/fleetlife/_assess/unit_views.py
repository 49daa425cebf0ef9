"""Each unit's history, readings and chance of failing, cut down to what its view on the page needs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fleetlife._assess.assessment import Assessment
from fleetlife._assess.outlook import Curves
from fleetlife._base.arrays import Bools, Ints, first_of_run, last_of_run, paired
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.paths.wear_paths import by_parameter
from fleetlife._fleet.tables import ADJUSTED, FAILED, NO_FAULT, REMOVED, RUNNING, STATE
from fleetlife._models.wear.flags import WILD
from fleetlife._results.by_readings import HealthResult, WearResult
from fleetlife._results.by_unit import (
    FailureChances,
    ParameterViews,
    ShownBands,
    ShownReadings,
    UnitEvents,
    UnitFaults,
    UnitViews,
)
from fleetlife._results.outputs.of_units import Units

_MOST_EVENTS, _MOST_READINGS, _MOST_PARAMETERS = 25, 60, 4  # to keep the page's size down
# A curve is drawn straight between these, so one falls on the gamma life itself.
_STEPS = np.array([1, 2, 4, 6, 7, 8, 9, 10, 11, 12]) / 12


def unit_views(part: PartData, units: Units, curves: Curves | None, assessed: Assessment) -> UnitViews:
    wear, bands = (assessed.wear.result, assessed.wear.bands()) if assessed.wear else (None, {})
    health = assessed.health.result if assessed.health else None
    parameters = (
        ParameterViews(name, _readings(rows, name, units, wear), bands.get(name) or ShownBands.blank())
        for name, rows in _measured(part, health)
    )
    events = _with_adjustments(_events(part.operating), part.adjustments)
    return UnitViews(events, UnitFaults.of(part.faults), _chances(units, curves), tuple(parameters))


def _latest(owner: np.ndarray, most: int) -> Bools:
    """The last few of each run of rows."""
    last = last_of_run(owner)
    return np.flatnonzero(last)[np.cumsum(last) - last] - np.arange(len(owner)) < most


def _events(log: pd.DataFrame) -> UnitEvents:
    """A snapshot tells something only as a unit's first or last row, or where the unit has moved."""
    unit, host, event, mode = (log[name].to_numpy() for name in ("unit", "host", "event", "mode"))
    state = log[STATE].fillna("").to_numpy() if STATE in log else np.full(len(log), "", dtype=object)
    moved = first_of_run(unit, state) | (first_of_run(unit, host) & (host != ""))
    at = np.flatnonzero((event != RUNNING) | (mode == NO_FAULT) | moved | last_of_run(unit))
    at = at[_latest(unit[at], _MOST_EVENTS)]
    event, mode, state = event[at], mode[at], state[at]
    words = np.where((event == RUNNING) & (state != "") & moved[at], state, event)
    words = np.where((event == FAILED) & (mode != ""), words + ": " + mode, words)
    words = np.where(mode == NO_FAULT, f"{REMOVED}: {NO_FAULT}", words)
    return UnitEvents(unit[at], host[at], log["date"].to_numpy()[at], log["age"].to_numpy()[at], words)


def _with_adjustments(events: UnitEvents, adjustments: pd.DataFrame) -> UnitEvents:
    if adjustments.empty:
        return events
    made = UnitEvents.of(adjustments.assign(host="", event=f"{ADJUSTED}: " + adjustments["parameter"]))
    events = UnitEvents.stacked([events, made])
    events = events[np.lexsort([events.age, pd.factorize(events.unit, sort=True)[0]])]
    return events[_latest(events.unit, _MOST_EVENTS)]


def _chances(units: Units, curves: Curves | None) -> FailureChances:
    """On to the end of the horizon, or past the gamma life if that is later."""
    if curves is None:
        return FailureChances.blank()
    life = np.fmax(units.gamma_residual_life, units.gamma_residual_life_lower)
    further = np.nan_to_num(np.fmax(units.horizon, 1.5 * life))[:, None] * _STEPS
    is_bound = np.isnan(units.failure_probability)
    lasts = curves.estimate(further)
    if is_bound.any():
        lasts = np.where(is_bound[:, None], curves.lower(further), lasts)
    known = (units.basis != "") & (further[:, 0] > 0) & np.isfinite(lasts).all(axis=1)
    rows = np.flatnonzero(known & ~(is_bound & np.isnan(units.gamma_residual_life_lower)))
    each = rows.repeat(len(_STEPS))
    return FailureChances(each, further[rows].ravel(), 1 - lasts[rows].ravel(), is_bound[each])


def _measured(part: PartData, health: HealthResult | None) -> Iterator[tuple[str, pd.DataFrame]]:
    """The parameters that have limits, or else the sensors that count most."""
    if part.measurements.empty:
        return
    rows = by_parameter(part.measurements if part.paths.empty else part.paths)
    names = health.sensors.sensor.tolist() if health and health.sensors else list(rows)
    yield from ((name, rows[name]) for name in names[:_MOST_PARAMETERS] if name in rows)


def _readings(rows: pd.DataFrame, name: str, units: Units, wear: WearResult | None) -> ShownReadings:
    unit = rows["unit"].array
    place: Ints = pd.Index(units.unit).get_indexer(unit.categories)[unit.codes]
    at = np.flatnonzero((place >= 0) & _latest(unit.codes, _MOST_READINGS))
    place, age = place[at], rows["age"].to_numpy()[at]
    wild = np.zeros(len(at), dtype=bool)
    if wear and len(left_out := wear.flagged[(wear.flagged.flag == WILD) & (wear.flagged.parameter == name)]):
        wild = np.isin(
            paired(place, age), paired(pd.Index(units.unit).get_indexer(left_out.unit), left_out.age)
        )
    return ShownReadings(place, age, rows["value"].to_numpy()[at], wild)
