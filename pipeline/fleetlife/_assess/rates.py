"""A part's failures and unscheduled removals by month, and the recent ones against what ages explain."""

from dataclasses import replace

import numpy as np

from fleetlife._assess.history import History
from fleetlife._base.arrays import Floats
from fleetlife._base.calendar import day_in_words
from fleetlife._base.messages.columns import (
    repeated,
)
from fleetlife._fit.life.part_life import PartLife
from fleetlife._fleet.lives import life_columns
from fleetlife._fleet.tables import NO_FAULT
from fleetlife._models.life.law import quietly
from fleetlife._models.rates import excess_p_value, mean_between
from fleetlife._results.outputs.of_parts import RateRows
from fleetlife._results.part_result import Rates, RecentFailures
from fleetlife._settings.assessing import FigureSettings
from fleetlife._settings.policy import GammaSettings

_MOST_MONTHS, _YEAR = 120, 12  # in months
# The quarter and the half-year of a usual reliability report, and the share of the false alerts left to each.
# The half-year adds little that the last report's quarter did not show.
_RECENT_MONTHS, _ALLOWANCES = (3, 6), (0.9, 0.1)


def part_rates(history: History, model: PartLife | None, settings: FigureSettings) -> Rates:
    name, log, failures = history.part.name, history.log, history.failures
    events = np.array([failures, failures + log["count"].to_numpy() * (log["mode"].to_numpy() == NO_FAULT)])
    lives = life_columns(log)
    served = lives["count"] @ (lives["age"] - lives["entry_age"]).clip(0)
    whole = _rows(name, [""], np.array([served]), events.sum(axis=1)[:, None], settings)
    if history.obstacle:
        return Rates(replace(whole, reason=repeated(history.obstacle, 1)), whole, None, None)

    months, edges = history.months(_MOST_MONTHS)
    time = np.diff(history.worked_by(edges))
    counts = np.array([history.seen_between(edges, each) for each in events])
    year, year_before = (
        _rows(name, [""], time[span].sum()[None], counts[:, span].sum(axis=1)[:, None], settings)
        for span in (slice(-_YEAR, None), slice(-2 * _YEAR, -_YEAR))
    )

    begins = history.at_lists(edges[[-back - 1 for back in _RECENT_MONTHS if back < len(months)]], edges[0])[
        ::-1
    ]
    explained = history.explained_by_age(np.r_[edges[0], begins, edges[-_YEAR - 1 :]], model, settings)
    expected = np.full(len(months), np.nan)
    if model and model.law:
        expected[-_YEAR:] = np.diff(explained[1 + len(begins) :])
    seen = np.array([failures @ (history.day > at) for at in (edges[0], *begins)])
    by_month = _rows(name, months.astype(str).tolist(), time, counts, settings)
    recent = _recent(begins, seen, explained[-1] - explained[: 1 + len(begins)])
    by_month = replace(by_month, expected_failures=expected)
    return Rates(by_month, whole, year, recent, year_before if year_before.operating_time[0] > 0 else None)


def _recent(begins: Floats, seen: Floats, expected: Floats) -> RecentFailures | None:
    """The more telling of the periods. The first of `seen` and `expected` is for the whole record."""
    shares = expected[1:] / (expected[0] or np.nan)
    tested = np.flatnonzero((shares > 0) & (shares < 1) & (seen[0] > 0))
    if not len(tested):
        return None
    allowances = np.take(_ALLOWANCES, tested) / np.take(_ALLOWANCES, tested).sum()
    p_values = np.array([excess_p_value(seen[1 + at], seen[0], shares[at]) for at in tested]) / allowances
    at = tested[p_values.argmin()]
    return RecentFailures(
        day_in_words(begins[at]),
        int(seen[1 + at]),
        float(shares[at] * seen[0]),
        min(float(p_values.min()), 1.0),
    )


@quietly
def _rows(part: str, months: list[str], time: Floats, counts: Floats, settings: GammaSettings) -> RateRows:
    """`counts` has a row of failures and one of unscheduled removals."""
    mtbf, mtbur = (mean_between(time, each, settings.confidence) for each in counts)
    per_1000 = np.where(time > 0, 1000 * counts / time, np.nan)
    return replace(
        RateRows.blank(len(months)),
        part=np.full(len(months), part, dtype=object),
        month=np.array(months, dtype=object),
        age_unit=np.full(len(months), settings.age_unit or "", dtype=object),
        operating_time=time,
        failures=counts[0].round().astype(int),
        unscheduled_removals=counts[1].round().astype(int),
        failures_per_1000=per_1000[0],
        removals_per_1000=per_1000[1],
        mtbf=mtbf[0],
        mtbf_lower=mtbf[1],
        mtbf_upper=mtbf[2],
        mtbur=mtbur[0],
        mtbur_lower=mtbur[1],
        mtbur_upper=mtbur[2],
    )
