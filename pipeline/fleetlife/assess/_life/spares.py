"""Spares: the failures and life expiries to come, by month, with a prediction interval."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._core.calendar import DAYS_PER_YEAR
from fleetlife._core.outputs import SparesByPeriod
from fleetlife._core.results.by_age import Spares
from fleetlife._core.results.residual_lives import finite
from fleetlife._core.tables import INSTALLED, LEAD
from fleetlife._findings import Finding, on_life
from fleetlife._settings.project import PartSettings
from fleetlife.assess._life.distribution import bounded
from fleetlife.assess._life.prognosis import Prognosis, hazard_within, prognoses
from fleetlife.assess._life.unit_lives import repairs_allowed
from fleetlife.fit._life.part_life import Causes, PartLife
from fleetlife.models._arrays import Floats
from fleetlife.models._life.law import Law
from fleetlife.models._obstacles import ObstacleError
from fleetlife.models._spares import Demand, Fleet, Positions, expected_demand, possible_demands

_UNDATED_PERIODS = 12
_FUTURES = 400
_SEED = 3
_NEVER_FAILS = Law.named("exponential", {"scale": 1e300})


class _Periods(NamedTuple):
    start: pd.Timestamp
    edges: Floats  # in days from the report's date, or in operating time where usage is unknown
    months: list[str]  # empty where usage is unknown


def forecast_spares(
    part: str, states: pd.DataFrame, as_of: pd.Timestamp, model: PartLife, settings: PartSettings
) -> tuple[Spares | None, list[Finding]]:
    units = states[~states["vanished"] & (states["state"] == INSTALLED)]
    if units.empty or not model.estimate.has_bounds:
        return None, []
    periods = _periods(units, as_of, settings)
    if not periods.edges[-1] > 0:
        return None, []
    rng, demands = np.random.default_rng(_SEED), []
    try:
        for rows, prognosis in prognoses(model.governing(settings.distribution), units, settings):
            group, repairs = units[rows], repairs_allowed(model, settings)
            count = group["count"].to_numpy(dtype=float)
            fleets = [
                Fleet(
                    _positions(group, prognosis, kept, periods, settings), count, periods.edges, kept, repairs
                ).merged()
                for kept in prognosis.ageing
            ]
            demands.append(_demands(group, prognosis, fleets, model.all_causes, rng))
    except ObstacleError as error:
        return None, [on_life.no_spares_forecast(error.obstacle)]
    expected, least, most = (Demand(*np.sum(each, axis=0)) for each in zip(*demands, strict=True))
    table = _table(part, periods, expected, least, most, settings.confidence)
    spares = Spares(
        finite(table.cumulative[-1]),
        finite(table.cumulative_lower[-1]),
        finite(table.cumulative_upper[-1]),
        table,
    )
    return spares, list(_findings(periods, model, settings))


def _periods(units: pd.DataFrame, as_of: pd.Timestamp, settings: PartSettings) -> _Periods:
    if units["usage_per_day"].isna().any():
        return _Periods(as_of, np.linspace(0, units["horizon"].max(), _UNDATED_PERIODS + 1), [])
    days = np.datetime64(as_of.date()) + np.arange(1, settings.horizon_days + 1)
    months, first_days = np.unique(days.astype("datetime64[M]"), return_index=True)
    return _Periods(
        as_of, np.append(first_days, settings.horizon_days).astype(float), list(months.astype(str))
    )


def _positions(
    units: pd.DataFrame, prognosis: Prognosis, kept: float, periods: _Periods, settings: PartSettings
) -> Positions:
    """Each unit as it stands on the report's date: a failure since its last row would have been logged."""
    elapsed, pace, left = units["elapsed"].to_numpy(), prognosis.pace[:, 0], units["repairs_left"].to_numpy()
    usage = units["usage_per_day"].to_numpy() if periods.months else 1.0
    assigned = settings.assigned_life or np.inf
    term = np.where(units["cohort"] == LEAD, settings.lead_assigned_life or assigned, assigned)
    expires = (term - units["age"].to_numpy() - elapsed) / usage
    term = term / usage
    if settings.assigned_years and periods.months:
        term = np.minimum(term, settings.assigned_years * DAYS_PER_YEAR)
        expires = np.fmin(expires, (units["expiry_date"] - periods.start).dt.days.to_numpy(dtype=float))
    life_age, repaired_at = prognosis.life_age[:, 0] + elapsed, prognosis.repaired_at[:, 0]
    return Positions(
        virtual_age=(life_age + kept * repaired_at) * pace,
        since_renewal=(life_age + repaired_at) * pace * (kept > 0),
        pace=pace * usage,
        expires=np.where(left < 0, 0.0, np.maximum(expires, 0.0)),
        term=term,
        repairs_left=np.maximum(left, 0),
    )


def _demands(
    units: pd.DataFrame,
    prognosis: Prognosis,
    fleets: list[Fleet],
    causes: Causes,
    rng: np.random.Generator,
) -> tuple[Demand, Demand, Demand]:
    """The expected demand, and the futures that give the interval's lower and its upper end.

    `fleets` has one fleet for each kind of repair that the data allow.
    """
    law, speeds = prognosis.estimate.law, np.ones(_FUTURES)
    expected = expected_demand(fleets[0], law or _NEVER_FAILS)
    if prognosis.log_margins is not None:
        at_risk = -np.expm1(-prognosis.value(hazard_within, units["horizon"].to_numpy()[:, None])[:, 0])
        weights = units["count"].to_numpy() * np.nan_to_num(at_risk) + 1e-300
        if effects := causes.effects:
            speeds *= np.exp(effects.shared_error(units, weights) * rng.standard_t(effects.freedom, _FUTURES))
        if causes.groups.factors:
            speeds *= np.exp(causes.groups.shared_error(units, weights) * rng.standard_normal(_FUTURES))
    futures = []
    for fleet, estimate in zip(fleets, prognosis.ageing.values(), strict=True):
        if estimate.has_bounds:
            laws = estimate.draws(_FUTURES, int(rng.integers(2**31)), fleet.first_failures)
            futures.append(
                possible_demands(fleet, fleet.hazards(laws.members, speeds), float(np.sum(expected)), rng)
            )
    futures.sort(key=lambda demand: np.median(np.sum(demand, axis=(0, 2))))
    if law:
        return expected, futures[0], futures[-1]
    # Bounds alone say nothing of how few failures there may be.
    fewest = futures[-1]._replace(failures=np.zeros_like(futures[-1].failures))
    return expected._replace(failures=expected.failures * np.nan), fewest, futures[-1]


def _table(
    part: str, periods: _Periods, expected: Demand, least: Demand, most: Demand, level: float
) -> SparesByPeriod:
    def interval(low: Floats, mean: Floats, high: Floats) -> tuple[Floats, Floats]:
        tail = (1 - level) / 2
        lower = np.quantile(low, tail, axis=0, method="lower")
        upper = np.quantile(high, 1 - tail, axis=0, method="higher")
        # A very narrow interval could miss the mean by simulation error alone.
        return np.fmin(np.floor(lower), mean.round()), np.fmax(np.ceil(upper), mean.round())

    # The simulation does not support more decimals.
    failures, expiries = (each[0].round(4) for each in expected)
    total, low, high = failures + expiries, np.sum(least, axis=0), np.sum(most, axis=0)
    lower, upper = interval(low, total, high)
    cumulative_lower, cumulative_upper = interval(low.cumsum(axis=1), total.cumsum(), high.cumsum(axis=1))
    return SparesByPeriod(
        part=np.full(len(total), part, dtype=object),
        month=np.array(periods.months or [""] * len(total), dtype=object),
        operating_time=np.full(len(total), np.nan) if periods.months else periods.edges[1:],
        failures=bounded(failures),
        expiries=bounded(expiries),
        total=bounded(total.round(4)),
        lower=bounded(lower),
        upper=bounded(upper),
        cumulative=bounded(total.cumsum().round(4)),
        cumulative_lower=bounded(cumulative_lower),
        cumulative_upper=bounded(cumulative_upper),
    )


def _findings(periods: _Periods, model: PartLife, settings: PartSettings) -> Iterator[Finding]:
    if not periods.months:
        yield on_life.spares_in_operating_time(
            periods.edges[-1], settings.age_unit, bool(settings.assigned_years)
        )
    if model.law is None:
        yield on_life.spares_range_only()
    if model.repairs:
        yield on_life.spares_count_repairs()
