"""Follows units by their serial numbers: in place, or from host to shop to shelf to another host."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.arrays import first_of_run, last_of_run
from fleetlife._base.messages import Finding, on_fates, on_records
from fleetlife._fleet.tables import (
    FAILED,
    FITTED,
    IN_SHOP,
    INSTALLED,
    NO_FAULT,
    ON_SHELF,
    PREVENTIVE,
    REMOVED,
    RENEWED,
    REPAIRED,
    RETIRED,
    RUNNING,
)
from fleetlife._validate.keys import concatenated
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.records.marks import FIRST_LIFE, MARK_COLUMNS, Followed, rows_by_part

_DISPLACED = "displaced"  # another unit was fitted in its position
# The order of events within one day, whose times are seldom those of the work.
_IN_A_DAY = (FAILED, NO_FAULT, REMOVED, PREVENTIVE, _DISPLACED, REPAIRED, RENEWED, FITTED, RETIRED)
_FROM_ELSEWHERE = -1  # in place of the index of a work order
_COLUMNS = [
    "part", "unit", "host", "position", "date", "event", "mode", "file", "row", "takes_off", "order_at",
    "further", "begin", "listed", "known",
]  # fmt: skip


@dataclass(slots=True, kw_only=True)
class _Mark:
    """A row of `MARK_COLUMNS`."""

    part: str
    unit: str
    host: str
    position: str
    date: pd.Timestamp
    event: str
    state: str
    mode: str = ""
    file: str = ""
    row: int = 0
    known: bool = True


class _Practice(NamedTuple):
    """What a part's work orders show of how its units are used."""

    failure_removes: bool  # they are fitted by work order, so one that fails comes off
    circulates: bool  # some come back


def follow_serials(
    orders: pd.DataFrame, register: pd.DataFrame, retired_hosts: Mapping[str, pd.Timestamp], ledger: Ledger
) -> Followed:
    """`register` has a row for each unit in it, with the date on which the records `begin`."""
    orders = ledger.leave_out(
        orders, (orders["event"] == RUNNING).to_numpy(), on_fates.work_changes_nothing()
    )
    events = _events(orders.assign(order_at=np.arange(len(orders)), listed=False, known=True), register)
    practices = _practices(events)
    marks = list[_Mark]()
    tally: Counter[tuple[str, str]] = Counter()
    # Each has a spare last entry for the events that are `_FROM_ELSEWHERE`.
    merged, refused = np.zeros((2, len(orders) + 1), dtype=bool)
    for (part, _), own in groupby(events.itertuples(index=False), key=lambda event: event[:2]):
        unit = _Unit(practices[part], tally)
        for event in own:
            if (end := retired_hosts.get(unit.host)) and end.date() < event.date.date():
                unit.leave_host(event, end, ON_SHELF)
            if unit.state == RETIRED:
                refused[event.order_at] = event.event not in (RETIRED, REMOVED, _DISPLACED)
                merged[event.order_at] = not refused[event.order_at]
            elif not unit.record(event):
                merged[event.order_at] = True
        if end := retired_hosts.get(unit.host):
            unit.leave_host(event, end, RETIRED)
        marks += unit.marks + unit.first_life
    merged, refused = merged[:-1], refused[:-1]
    findings = [on_records.lives_by_serial(**one._asdict()).of_part(part) for part, one in practices.items()]
    for part, rows in rows_by_part(orders[merged]):
        findings.append(on_records.same_day_events_joined(rows=rows).of_part(part))
    findings += _tallied(tally)
    ledger.reject(orders, refused, on_fates.unit_retired())
    ledger.merge(orders, merged, on_fates.same_event())
    return Followed(pd.DataFrame(map(attrgetter(*MARK_COLUMNS), marks), columns=MARK_COLUMNS), findings)


def _events(orders: pd.DataFrame, register: pd.DataFrame) -> pd.DataFrame:
    """The work orders, and the fittings and retirements that they and the register imply."""
    implied = {"mode": "", "takes_off": False, "order_at": _FROM_ELSEWHERE, "further": False}
    swaps = orders[orders["fitted_unit"] != ""]
    logged = _in_order([orders, swaps.assign(unit=swaps["fitted_unit"], event=FITTED, **implied)])
    first = logged[first_of_run(logged["part"].to_numpy(), logged["unit"].to_numpy())]
    listed = register.merge(
        first[["part", "unit", "host", "date", "event"]], "left", ["part", "unit"], suffixes=("", "_first")
    )
    # A register names a unit's present host, so its own first work order knows better where it began.
    opens = (listed["event"] != FITTED) & ~(listed["date"] <= listed["installed"])
    opens &= listed["installed"].notna() | listed["date"].isna()
    listed["host"] = listed["host_first"].where(listed["host_first"].fillna("") != "", listed["host"])
    opening = listed.assign(date=listed["installed"].fillna(listed["begin"]), event=FITTED, **implied)[opens]
    closing = listed.assign(date=listed["retired"], event=RETIRED, listed=False, known=True, **implied)
    opening = opening.assign(listed=True, known=opening["installed"].notna())
    events = _in_order([logged, opening, closing.dropna(subset="date")])
    return _in_order([events, _displaced(events).assign(**implied)])


def _displaced(events: pd.DataFrame) -> pd.DataFrame:
    keys = ["part", "host", "position"]
    fits = events[(events["event"] == FITTED) & (events["host"] != "") & (events["position"] != "")]
    fits = fits.sort_values([*keys, "date"], kind="stable")
    following = fits.shift(-1)
    gone = ~last_of_run(*(fits[name].to_numpy() for name in keys)) & (following["unit"] != fits["unit"])
    cited = {name: following.loc[gone, name] for name in ("date", "file", "row")}
    return fits[gone].assign(event=_DISPLACED, listed=False, known=True, **cited)


def _in_order(pieces: list[pd.DataFrame]) -> pd.DataFrame:
    events = concatenated(*(piece[_COLUMNS] for piece in pieces))
    day = events["date"].dt.normalize()
    rank = pd.Index(_IN_A_DAY).get_indexer(events["event"])
    # Nothing happens to a unit before its first fitting.
    first_day = day == day.groupby([events["part"], events["unit"]]).transform("min")
    keys = events[["part", "unit"]].assign(
        day=day, rank=np.where(first_day & (events["event"] == FITTED), -1, rank)
    )
    return events.loc[keys.assign(date=events["date"]).sort_values([*keys, "date"]).index]


def _practices(events: pd.DataFrame) -> dict[str, _Practice]:
    fitted = (events["event"] == FITTED) & ~events["listed"]
    again = fitted & ~first_of_run(events["part"].to_numpy(), events["unit"].to_numpy())
    signs = pd.DataFrame({"fitted": fitted, "back": again | (events["event"] == REPAIRED)})
    return {
        part: _Practice(fits, fits and back)
        for part, fits, back in signs.groupby(events["part"]).any().itertuples()
    }


@dataclass
class _Unit:
    practice: _Practice
    tally: Counter[tuple[str, str]]
    state: str = ""
    host: str = ""
    position: str = ""
    marks: list[_Mark] = field(default_factory=list)
    first_life: list[_Mark] = field(default_factory=list)  # of unknown start, as a unit of its own
    failure: _Mark | None = None  # the mark of the failure that is being dealt with

    def record(self, event: Any) -> bool:
        """Return False for an event that an earlier one already stands for."""
        if not self.state:
            return self._begin(event)
        same_day = event.date.date() == self.marks[-1].date.date()
        if self.state == INSTALLED and not same_day:
            self.failure = None
        if event.event == FAILED:
            return self._fail(event)
        if event.event == NO_FAULT:
            self._clear(event)
        elif event.event == FITTED:
            return self._fit(event)
        elif event.event == RETIRED:
            self._mark(event, RETIRED, RETIRED)
        elif event.event in (RENEWED, REPAIRED):
            if same_day and event.event == self.marks[-1].event:
                return False
            self._mark(event, event.event, INSTALLED if self.state == INSTALLED else ON_SHELF)
        else:
            return self._remove(event)
        return True

    def leave_host(self, like: Any, retired: pd.Timestamp, state: str) -> None:
        if self.state == INSTALLED:
            self._mark(like._replace(date=retired, file="", row=0), REMOVED, state)

    def _begin(self, event: Any) -> bool:
        self.host, self.position = event.host, event.position
        if event.event == FITTED:
            spare = self.practice.failure_removes and event.listed and not event.host
            if spare:
                self._mark(event, RUNNING, ON_SHELF)
            else:
                self._mark(event, FITTED, INSTALLED, known=event.known)
                self.tally[event.part, "unknown"] += not event.known
            self.tally[event.part, "new"] += not event.listed
            return True
        # Its age is unknown, so its history begins only after this event.
        self.tally[event.part, "unknown"] += 1
        self.tally[event.part, "unknown failures"] += event.event == FAILED
        self._watch_until(event)
        off = self.practice.failure_removes and event.event != RENEWED
        state = RETIRED if event.event == RETIRED else self._off() if off else INSTALLED
        self._mark(event, RUNNING, ON_SHELF if event.event == REPAIRED and off else state)
        self.failure = self.marks[-1] if event.event == FAILED else None
        return True

    def _watch_until(self, event: Any) -> None:
        """Record a life from the start of the records to this event, unless it first appears in the shop."""
        in_service = event.event != REPAIRED and (event.host or not self.practice.failure_removes)
        if in_service and event.date > event.begin:
            start = _Mark(
                part=event.part,
                unit=event.unit + FIRST_LIFE,
                host=event.host or event.unit,
                position=event.position,
                date=event.begin,
                event=FITTED,
                state=INSTALLED,
                known=False,
            )
            end = replace(start, date=event.date, state=RETIRED, file=event.file, row=event.row, known=True)
            end.event = FAILED if event.event == FAILED else REMOVED
            end.mode = _mode(event, end.event)
            self.first_life = [start, end]

    def _fail(self, event: Any) -> bool:
        if self.failure is not None and not (event.further and self.state == INSTALLED):
            return False
        comes_off = self.state != INSTALLED or self.practice.failure_removes
        self._mark(event, FAILED, self._off() if comes_off else INSTALLED)
        self.failure = self.marks[-1]
        return True

    def _clear(self, event: Any) -> None:
        """Take back the failure that is being dealt with, as no fault was found."""
        if self.failure is not None and self.failure.event == FAILED:
            cleared = (REMOVED, NO_FAULT) if self.practice.failure_removes else (RUNNING, "")
            self.failure.event, self.failure.mode = cleared
            self.tally[event.part, "cleared"] += 1
        if not self.practice.failure_removes:
            self._mark(event, RUNNING, self.state)
        else:
            what = REMOVED if self.state == INSTALLED else REPAIRED
            self._mark(event, what, ON_SHELF if self.practice.circulates else RETIRED)

    def _fit(self, event: Any) -> bool:
        if self.state == INSTALLED:
            if event.host in ("", self.host) and event.position in ("", self.position):
                return False
            self.tally[event.part, "inferred"] += 1
        self.host, self.position, self.failure = event.host, event.position, None
        self._mark(event, FITTED, INSTALLED)
        return True

    def _remove(self, event: Any) -> bool:
        if event.event == PREVENTIVE and not self.practice.failure_removes:
            self.tally[event.part, "preventive"] += 1
            self._mark(event, RUNNING, self.state)
            return True
        if self.state != INSTALLED or (
            event.event == _DISPLACED and (event.host, event.position) != (self.host, self.position)
        ):
            return False
        self.tally[event.part, "inferred"] += event.event == _DISPLACED and self.failure is None
        self._mark(event, REMOVED, self._off())
        return True

    def _off(self) -> str:
        return IN_SHOP if self.practice.circulates else RETIRED

    def _mark(self, event: Any, what: str, state: str, known: bool = True) -> None:
        date = max(event.date, self.marks[-1].date) if self.marks else event.date
        if what == RENEWED and self.failure is not None:
            # A renewal on the day of the failure leaves no life between the two.
            date = self.marks[-1].date if self.state == INSTALLED else date
        host, position = (self.host, self.position) if INSTALLED in (self.state, state) else ("", "")
        mark = _Mark(
            part=event.part, unit=event.unit, host=host, position=position, date=date, event=what,
            state=state, mode=_mode(event, what), file=event.file, row=event.row, known=known,
        )  # fmt: skip
        self.marks.append(mark)
        self.state = state


def _mode(event: Any, what: str) -> str:
    if what == FAILED:
        return str(event.mode)
    return NO_FAULT if what == REMOVED and event.event == NO_FAULT else ""


def _tallied(tally: Counter[tuple[str, str]]) -> Iterator[Finding]:
    for part in sorted({part for part, _ in tally}):
        if count := tally[part, "cleared"]:
            yield on_records.no_fault_found(failures=count).of_part(part)
        if count := tally[part, "inferred"]:
            yield on_records.removals_inferred(units=count).of_part(part)
        if count := tally[part, "new"]:
            yield on_records.new_when_first_fitted(units=count).of_part(part)
        if count := tally[part, "preventive"]:
            yield on_records.preventive_work_keeps_age(rows=count).of_part(part)
        if count := tally[part, "unknown"]:
            yield on_records.starts_unknown(units=count, failures=tally[part, "unknown failures"]).of_part(
                part
            )
