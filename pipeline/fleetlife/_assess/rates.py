"""A part's failures and unscheduled removals by month, and the recent ones against what ages explain."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Floats, Ints, first_of_run, last_of_run, paired
from fleetlife._base.calendar import MONTH, day_in_words, in_days
from fleetlife._base.messages import (
    NOTHING,
    Message,
    on_parts,
)
from fleetlife._base.messages.columns import (
    repeated,
)
from fleetlife._fit.life.attributes import dates_its_failures
from fleetlife._fit.life.lives import severity
from fleetlife._fit.life.part_life import PartLife
from fleetlife._fleet.lives import life_columns
from fleetlife._fleet.part_data import PartData
from fleetlife._fleet.roster import Roster
from fleetlife._fleet.tables import FAILED, NO_FAULT, RUNNING
from fleetlife._models.life.law import quietly
from fleetlife._models.rates import accrued, excess_p_value, mean_between
from fleetlife._results.outputs import RateRows
from fleetlife._results.part_result import Rates, RecentFailures
from fleetlife._settings.assessing import FigureSettings
from fleetlife._settings.fitting import FitSettings
from fleetlife._settings.policy import GammaSettings

_MOST_MONTHS, _YEAR = 120, 12  # in months
_RECENT_MONTHS = (3, 6)  # the quarter and the half-year of a usual reliability report
_LEAST_DAYS = 28  # of record, for a rate by month


@dataclass(frozen=True, eq=False)
class _Service:
    """Each unit's age against the calendar, as points in order. A row's day counts in full."""

    unit: Ints
    day: Floats
    age: Floats
    count: Floats

    @classmethod
    @quietly
    def of(cls, log: pd.DataFrame, day: Floats, roster: Roster) -> Self | None:
        """None where some unit's service cannot be placed in time."""
        names, age = log["unit"].to_numpy(), log["age"].to_numpy()
        first, last = np.flatnonzero(first_of_run(names)), np.flatnonzero(last_of_run(names))
        number, each = np.cumsum(first_of_run(names)) - 1, np.arange(len(first))
        entry = np.maximum.reduceat(log["entry_age"].to_numpy(), first)
        # Before its first row, a unit worked since its installation, else at its own or the usual usage.
        installed = np.fmin.reduceat(in_days(log["installed"].to_numpy()), first)
        place = pd.Index(roster.units.unit).get_indexer(names[first])
        planned, elapsed = (
            np.r_[one, np.nan][place] for one in (roster.units.usage_per_day, roster.units.elapsed)
        )
        usage = np.full(len(first), np.nan)
        for rate in (
            age[first] / (day[first] - installed),
            (age[last] - age[first]) / (day[last] - day[first]),
            planned,
        ):
            usage = np.where(np.isnan(usage) & (rate > 0) & np.isfinite(rate), rate, usage)
        if np.isfinite(usage).any():
            usage = np.where(np.isnan(usage), np.nanmedian(usage), usage)
        began = day[first] - np.where(age[first] > entry, (age[first] - entry) / usage, 0.0)
        if np.isnan(began).any():
            return None
        # A unit that is in service has worked on since its last row, for its failure would have been logged.
        gained = np.r_[roster.units.age, np.nan][place] + elapsed - age[last]
        share = (day.max() - day[last]) / np.maximum(in_days(roster.as_of.to_datetime64()) + 1 - day[last], 1)
        ended = age[last] + np.nan_to_num(gained * share)
        unit = np.r_[each, number, each]
        order = np.argsort(unit, kind="stable")
        days = np.r_[began, day, np.full(len(each), day.max())][order]
        ages = np.maximum(np.r_[entry, age, ended], entry[unit])[order]
        count = np.minimum.reduceat(log["count"].to_numpy(), first).astype(float)
        return cls(unit[order], np.maximum.accumulate(paired(unit[order], days)).imag, ages, count)

    def worked_by(self, days: Floats) -> Floats:
        """By the whole fleet. What is gained within one day is spread over that day."""
        end = np.flatnonzero(~first_of_run(self.unit))
        end = end[self.age[end] > self.age[end - 1]]
        gained = (self.age[end] - self.age[end - 1]) * self.count[self.unit[end]]
        return accrued(np.minimum(self.day[end - 1], self.day[end] - 1), self.day[end], gained, days)

    @quietly
    def ages_on(self, days: Floats) -> Floats:
        """A row for each unit."""
        first, last = (np.flatnonzero(end(self.unit))[:, None] for end in (first_of_run, last_of_run))
        sought = paired(self.unit[first], days)
        after = np.searchsorted(paired(self.unit, self.day), sought, side="right").clip(first + 1, last)
        share = np.nan_to_num((days - self.day[after - 1]) / (self.day[after] - self.day[after - 1]), nan=1.0)
        return self.age[after - 1] + share.clip(0, 1) * (self.age[after] - self.age[after - 1])


def part_rates(
    part: PartData, roster: Roster, model: PartLife | None, settings: FigureSettings
) -> Rates | None:
    if part.operating.empty:
        return None
    # A rate needs no age, so lives of unknown start count too.
    log = pd.concat([part.operating, part.unaged], ignore_index=True) if len(part.unaged) else part.operating
    event, count = log["event"].to_numpy(), log["count"].to_numpy()
    failures = count * (event == FAILED)
    events = np.array([failures, failures + count * (log["mode"].to_numpy() == NO_FAULT)], dtype=float)
    lives = life_columns(log)
    served = lives["count"] @ (lives["age"] - lives["entry_age"]).clip(0)
    whole = _rows(part.name, [""], np.array([served]), events.sum(axis=1)[:, None], settings)
    day = np.floor(in_days(log["date"].to_numpy())) + 1
    # An undated unit in service is as of the report's date.
    day[np.isnan(day) & (event == RUNNING) & last_of_run(log["unit"].to_numpy())] = (
        in_days(roster.as_of.to_datetime64()) + 1
    )
    obstacle = _obstacle(log, day)
    if obstacle or (service := _Service.of(log, day, roster)) is None:
        return Rates(
            replace(whole, reason=repeated(obstacle or on_parts.service_undated(), 1)), whole, None, None
        )

    start, end = _span(log, day)
    first, last = (np.datetime64(day_in_words(day), "M") for day in (start, end - 1))
    months = np.arange(first, last + MONTH, MONTH)[-_MOST_MONTHS:]
    edges = in_days(np.append(months, last + MONTH).astype("datetime64[D]")).clip(start, end)
    time = np.diff(service.worked_by(edges))
    counts = np.array([np.histogram(day - 0.5, edges, weights=each)[0] for each in events])
    year = _rows(
        part.name, [""], time[-_YEAR:].sum()[None], counts[:, -_YEAR:].sum(axis=1)[:, None], settings
    )

    begins = _recent_starts(log, day, edges)
    days = np.r_[edges[0], begins, edges[-_YEAR - 1 :]]
    explained = _explained(part, service, days, model, settings)
    expected = np.full(len(months), np.nan)
    if model and model.law:
        expected[-_YEAR:] = np.diff(explained[1 + len(begins) :])
    before = explained[: 1 + len(begins)]
    seen = np.array([failures @ (day > at) for at in (edges[0], *begins)])
    by_month = _rows(part.name, months.astype(str).tolist(), time, counts, settings)
    recent = _recent(begins, seen, explained[-1] - before)
    return Rates(replace(by_month, expected_failures=expected), whole, year, recent)


def _obstacle(log: pd.DataFrame, day: Floats) -> Message:
    if np.isnan(day).any() or np.isnat(log["date"].to_numpy()).all():
        return on_parts.rows_undated()
    if np.ptp(day) < _LEAST_DAYS or not dates_its_failures(log):
        return on_parts.dates_of_export()
    return NOTHING


def _span(log: pd.DataFrame, day: Floats) -> tuple[float, float]:
    """From the first dated row: units may have worked before it, but their failures may not be kept."""
    watched = day[log["age"].to_numpy() >= log["entry_age"].to_numpy()]
    return float(watched.min() - 1), float(day.max())


def _recent_starts(log: pd.DataFrame, day: Floats, edges: Floats) -> Floats:
    """Where failures carry the date of the next list of the fleet, a period must start at such a list."""
    begins = edges[[-months - 1 for months in _RECENT_MONTHS if months < len(edges) - 1]]
    event = log["event"].to_numpy()
    listed = np.unique(day[event == RUNNING])
    if len(listed) and 2 * np.isin(day[event == FAILED], listed).sum() > np.sum(event == FAILED):
        begins = np.r_[edges[0], listed][np.searchsorted(listed, begins, side="right")]
    return np.unique(begins[begins > edges[0]])


def _explained(
    part: PartData, service: _Service, days: Floats, model: PartLife | None, settings: FitSettings
) -> Floats:
    """The failures expected by each day, by the part's law of age alone. With no law, the time worked."""
    if not (model and (law := model.law)):
        return service.worked_by(days)
    lives = model.lives_of(part.operating, settings)
    names = part.operating["unit"].to_numpy()
    unit = pd.Index(names[first_of_run(names)]).get_indexer(lives["unit"])
    pace = severity(lives, settings.model_copy(update={"lead_severity": model.lead_severity}))[:, None]
    start, entry, end, left, failed = (
        lives[name].to_numpy()[:, None] for name in ("start", "entry_age", "age", "repaired_at", "failed")
    )
    # The last life of a unit in service goes on past its last row.
    end = np.where(last_of_run(unit)[:, None] & ~failed, np.inf, end)
    age = np.clip((service.ages_on(days)[unit] - start) * pace, entry, end)
    aged = lives["count"].to_numpy() @ -law.log_conditional_survival(entry + model.kept * left, age - entry)
    if part.unaged.empty:
        return aged
    # Lives of unknown start come last. No age explains their failures, so their own mean rate does.
    worked = service.ages_on(np.r_[days, service.day.max()])[first_of_run(names).sum() :].sum(axis=0)
    return aged + np.sum(part.unaged["event"] == FAILED) * worked[:-1] / (worked[-1] or 1)


def _recent(begins: Floats, seen: Floats, expected: Floats) -> RecentFailures | None:
    """The more telling of the periods. The first of `seen` and `expected` is for the whole record."""
    shares = expected[1:] / (expected[0] or np.nan)
    tests = [
        (excess_p_value(failures, seen[0], share), begin, failures, share)
        for begin, failures, share in zip(begins, seen[1:], shares, strict=True)
        if 0 < share < 1 and seen[0]
    ]
    if not tests:
        return None
    p_value, begin, failures, share = min(tests)
    return RecentFailures(
        day_in_words(begin), int(failures), float(share * seen[0]), min(p_value * len(tests), 1.0)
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
