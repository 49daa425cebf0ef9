"""Gives each mark its unit's age, by the calendar or by the meters of the hosts that carried it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Dates, Floats, Ints, first_of_run, last_of_run
from fleetlife._base.calendar import DAY, calendar_usage, in_days
from fleetlife._base.messages import Finding, on_records
from fleetlife._fleet.tables import FAILED, INSTALLED, REMOVED, RETIRED, RUNNING, count_column
from fleetlife._ingest.cells.columns import EXTRA
from fleetlife._settings.life_limits import NEW
from fleetlife._validate.records.marks import FIRST_LIFE, MOST_NAMES, carrier
from fleetlife._validate.records.meters import NEAR_DAYS, Meters

_USAGE_WINDOW = 366 * DAY  # a whole year, so that the seasons do not bias the usage
# Where so many failures are expected, seeing none has a chance of under one in a thousand.
_MISSING_FAILURES = 7
_LEAST_AT_RISK = 10  # a judgement: among fewer units, one failure would decide the rate


@dataclass(frozen=True)
class Clocks:
    meters: Meters
    metered: set[str]  # the parts that go by them; the others go by the calendar
    age_units: Mapping[str, str | None]
    further: Mapping[str, Meters]  # by the name of what they count

    def by_meter(self, marks: pd.DataFrame) -> Bools:
        return (marks["part"].isin(self.metered) & carrier(marks).isin(self.meters.hosts)).to_numpy()


def with_ages(
    marks: pd.DataFrame, records_from: pd.Series, clocks: Clocks, as_of: date
) -> tuple[pd.DataFrame, pd.DataFrame, list[Finding]]:
    """`marks` are sorted by part, unit and time. They gain `age`, `entry_age` and `installed`.

    Also gives the marks of units of unknown age. Those of them that have ended are no unit's history.
    """
    marks = marks.assign(number=np.cumsum(first_of_run(marks["part"].to_numpy(), marks["unit"].to_numpy())))
    marks = _up_to_date(
        _with_mark_on(marks, marks["part"].map(records_from).to_numpy(dtype="M8[ns]")), clocks, as_of
    )
    number, dates = marks["number"].to_numpy(), marks["date"].to_numpy()
    first, last = first_of_run(number), last_of_run(number)
    runs = (marks["state"] == INSTALLED).to_numpy() & ~last
    until = np.roll(dates, -1)
    per_day = {
        part: 0.0 if part in clocks.metered else calendar_usage(unit)
        for part, unit in clocks.age_units.items()
    }
    gained = np.where(
        runs, (in_days(until) - in_days(dates)) * marks["part"].map(per_day).to_numpy(dtype=float), 0.0
    )
    metered = runs & clocks.by_meter(marks)
    far = np.zeros(len(marks), dtype=bool)
    hosts = carrier(marks).to_numpy()[metered]
    (begin, before), (end, after) = (clocks.meters.at(hosts, one[metered]) for one in (dates, until))
    gained[metered] = np.maximum(end - begin, 0)
    far[metered] = np.maximum(before, after) > NEAR_DAYS
    marks["age"] = _added_up(gained, number)
    for name, meters in clocks.further.items():
        read = runs & carrier(marks).isin(meters.hosts).to_numpy()
        begin, end = (meters.at(carrier(marks).to_numpy()[read], one[read])[0] for one in (dates, until))
        gained = np.zeros(len(marks))
        gained[read] = np.maximum(end - begin, 0)
        # A unit that has run on a host without that meter has no such count.
        unread = np.bincount(number, runs & ~read)[number] > 0
        marks[EXTRA + count_column(name, NEW)] = np.where(unread, np.nan, _added_up(gained, number))
    marks["installed"] = marks["date"].where(first & marks["known"]).groupby(number).transform("max")

    first_lives = marks["unit"].astype(object).str.endswith(FIRST_LIFE).astype(bool)
    findings = [
        on_records.ages_beyond_meters(dates=len(own), hosts=sorted(set(carrier(own)))[:MOST_NAMES]).of_part(
            part
        )
        for part, own in marks[far & ~first_lives].groupby("part")
    ]
    for part, unit in clocks.age_units.items():
        by_dates = on_records.ages_from_fitting_dates(age_unit=unit or "")
        findings.append((on_records.ages_from_meters() if part in clocks.metered else by_dates).of_part(part))
    unaged = marks[marks["installed"].isna()].assign(entry_age=0.0)
    marks = _from_the_records_start(marks[~first_lives], records_from)
    late = marks[
        last_of_run(marks["number"].to_numpy()) & (marks["entry_age"] > 0) & marks["installed"].notna()
    ]
    findings += (
        on_records.late_entry(records_from=f"{records_from[part]:%Y-%m-%d}", units=len(own)).of_part(part)
        for part, own in late.groupby("part")
    )
    return marks, unaged, findings


def _added_up(gained: Floats, number: Ints) -> Floats:
    """`gained` follows each mark. Rounding hides the error of sums, which would tell equal ages apart."""
    before = pd.Series(np.where(first_of_run(number), 0.0, np.roll(gained, 1)))
    return before.groupby(number).cumsum().round(9).to_numpy()


def _with_mark_on(marks: pd.DataFrame, dates: Dates) -> pd.DataFrame:
    """Adds a mark to each unit that was in the fleet on the date given beside its marks."""
    until = marks["date"].shift(-1).mask(last_of_run(marks["number"].to_numpy()))
    spans = (marks["date"] < dates) & ~(until <= dates) & (marks["state"] != RETIRED)
    return _with_copies(marks, spans.to_numpy(), dates)


def _with_copies(marks: pd.DataFrame, copied: Bools, dates: Dates) -> pd.DataFrame:
    at = np.repeat(np.arange(len(marks)), 1 + copied)
    rows = marks.take(at).reset_index(drop=True)
    added = ~first_of_run(at)
    rows.loc[added, "date"] = dates[copied]
    rows.loc[added, ["event", "mode", "file", "row"]] = [RUNNING, "", "", 0]
    rows.loc[added & (rows["state"] != INSTALLED), ["host", "position"]] = ""
    return rows


def _up_to_date(marks: pd.DataFrame, clocks: Clocks, as_of: date) -> pd.DataFrame:
    """Each unit ends on the report's date or its host's last reading. A mark a year before gives usage."""
    number = marks["number"].to_numpy()
    today = np.datetime64(as_of, "ns")
    last = last_of_run(number)
    present = marks[last]
    ends = np.full(last.sum(), today)
    read = clocks.by_meter(present) & (present["state"] == INSTALLED).to_numpy()
    ends[read] = np.minimum(clocks.meters.last_read(carrier(present).to_numpy()[read]), today)
    ends = np.maximum(ends, present["date"].to_numpy())
    year_before = np.where(read, ends - _USAGE_WINDOW, np.datetime64("NaT", "ns"))
    marks = _with_mark_on(marks, year_before[number - 1])
    number = marks["number"].to_numpy()
    return _with_copies(marks, last_of_run(number) & (marks["state"] != RETIRED).to_numpy(), ends[number - 1])


def _from_the_records_start(marks: pd.DataFrame, records_from: pd.Series) -> pd.DataFrame:
    """Add `entry_age`. A failure before `records_from` counts as a removal, as others went unrecorded."""
    number = marks["number"]
    early = marks["date"] < marks["part"].map(records_from)
    entry = marks["age"].mask(early).groupby(number).transform("min")
    # A unit of unknown age is in service, but tells the fit nothing.
    entry = entry.where(marks["installed"].notna(), marks["age"].groupby(number).transform("max"))
    kept = entry.notna() & ~early.groupby(number).transform("all").astype(bool)
    marks = marks.assign(
        entry_age=entry, event=marks["event"].mask(early & (marks["event"] == FAILED), REMOVED)
    )
    return marks[kept].reset_index(drop=True)


def check_completeness(rows: pd.DataFrame, first_order: pd.Timestamp) -> Iterator[Finding]:
    """For parts with no `records_from`: would their units have failed before the first work order?"""
    for part, own in rows[rows["installed"].notna()].groupby("part"):
        units = own[last_of_run(own["number"].to_numpy())]
        entry = np.clip(in_days(first_order.to_datetime64()) - in_days(units["installed"]), 0, None)
        if not entry.any():
            continue
        end = in_days(units["date"]) - in_days(units["installed"])
        failed = own[own["event"] == FAILED]
        ages = in_days(failed["date"]) - in_days(failed["installed"])
        # Nelson and Aalen's rate since the first work order, applied to the time served before it.
        entered = np.searchsorted(np.sort(entry), ages)
        before = np.sort(np.minimum(entry, end))
        at_risk = entered - np.searchsorted(np.sort(np.maximum(end, entry)), ages)
        unseen = len(before) - np.searchsorted(before, ages, side="right")
        expected = float(np.sum((unseen / np.maximum(at_risk, 1))[at_risk >= _LEAST_AT_RISK]))
        day = f"{first_order:%Y-%m-%d}"
        if expected > _MISSING_FAILURES:
            yield on_records.records_begin_late(first_order=day, expected=expected).of_part(part)
        else:
            yield on_records.records_taken_as_complete(first_order=day).of_part(part)
