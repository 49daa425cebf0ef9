"""Follows units by their serial numbers: in place, or from host to shop to shelf to another host."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.arrays import first_of_run, last_of_run
from fleetlife._base.messages import Finding, on_records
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
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.records.marks import FIRST_LIFE, MARK_COLUMNS, Followed, counted_by_part

_DISPLACED = "displaced"  # another unit was fitted in its position
# The order of events within one day, whose times are seldom those of the work.
_IN_A_DAY = (FAILED, NO_FAULT, REMOVED, PREVENTIVE, _DISPLACED, REPAIRED, RENEWED, FITTED, RETIRED)
_FROM_ELSEWHERE = -1  # in place of the index of a work order
_COLUMNS = [
    "part",
    "unit",
    "host",
    "position",
    "date",
    "event",
    "mode",
    "file",
    "row",
    "takes_off",
    "order_at",
    "further",
    "begin",
]
_DATE, _EVENT, _MODE = map(MARK_COLUMNS.index, ("date", "event", "mode"))


class _Ways(NamedTuple):
    """What a part's work orders show of how its units are used."""

    failure_removes: bool  # they are fitted by work order, so one that fails comes off
    circulates: bool  # some come back


def follow_serials(
    orders: pd.DataFrame, register: pd.DataFrame, retired_hosts: Mapping[str, pd.Timestamp], ledger: Ledger
) -> Followed:
    """`register` has a row for each unit in it, with the date on which the records `begin`."""
    orders = ledger.leave_out(
        orders, (orders["event"] == RUNNING).to_numpy(), "the work changes no unit's life"
    )
    events = _events(orders.assign(order_at=np.arange(len(orders))), register)
    ways, marks = _ways(events), list[list[Any]]()
    tally: Counter[tuple[str, str]] = Counter()
    merged, refused = np.zeros((2, len(orders) + 1), dtype=bool)
    for (part, _), own in groupby(events.itertuples(index=False), key=lambda event: event[:2]):
        unit = _Unit(ways[part], tally)
        for event in own:
            if (end := retired_hosts.get(unit.host)) and end.date() < event.date.date():
                unit.leave_host(event, end, ON_SHELF)
            if unit.state == RETIRED:
                refused[event.order_at] = event.event not in (RETIRED, REMOVED, _DISPLACED)
                merged[event.order_at] = not refused[event.order_at]
            elif not unit.meet(event):
                merged[event.order_at] = True
        if end := retired_hosts.get(unit.host):
            unit.leave_host(event, end, RETIRED)
        marks += unit.marks + unit.first_life
    merged, refused = merged[:-1], refused[:-1]
    findings = [on_records.lives_by_serial(*way).of_part(part) for part, way in ways.items()]
    findings += counted_by_part(orders[merged], on_records.same_day_events_joined)
    findings += _tallied(tally)
    ledger.reject(orders, refused, "the unit had been retired by then; correct the date, or log its fitting")
    ledger.merge(orders, merged, "it is one event with another")
    return Followed(pd.DataFrame(marks, columns=MARK_COLUMNS), findings)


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
    closing = listed.assign(date=listed["retired"], event=RETIRED, **implied).dropna(subset="date")
    opening["listed"], opening["known"] = True, opening["installed"].notna()
    events = _in_order([logged, opening, closing])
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
    whole = [
        piece.assign(listed=piece.get("listed", False), known=piece.get("known", True)) for piece in pieces
    ]
    columns = [*_COLUMNS, "listed", "known"]
    events = pd.concat(
        [piece[columns] for piece in whole if len(piece)] or [whole[0][columns]], ignore_index=True
    )
    day, rank = events["date"].dt.normalize(), pd.Index(_IN_A_DAY).get_indexer(events["event"])
    # Nothing happens to a unit before its first fitting.
    first_day = day == day.groupby([events["part"], events["unit"]]).transform("min")
    keys = events[["part", "unit"]].assign(
        day=day, rank=np.where(first_day & (events["event"] == FITTED), -1, rank)
    )
    return events.loc[keys.assign(date=events["date"]).sort_values([*keys, "date"]).index]


def _ways(events: pd.DataFrame) -> dict[str, _Ways]:
    fitted = (events["event"] == FITTED) & ~events["listed"]
    again = fitted & ~first_of_run(events["part"].to_numpy(), events["unit"].to_numpy())
    signs = pd.DataFrame({"fitted": fitted, "back": again | (events["event"] == REPAIRED)})
    return {
        part: _Ways(fits, fits and back)
        for part, fits, back in signs.groupby(events["part"]).any().itertuples()
    }


@dataclass
class _Unit:
    ways: _Ways
    tally: Counter[tuple[str, str]]
    state: str = ""
    host: str = ""
    position: str = ""
    marks: list[list[Any]] = field(default_factory=list)
    first_life: list[list[Any]] = field(default_factory=list)  # of unknown start, as a unit of its own
    failure: list[Any] | None = None  # the mark of the failure that is being dealt with

    def meet(self, event: Any) -> bool:
        """False for an event that an earlier one already stands for."""
        if not self.state:
            return self._begin(event)
        same_day = event.date.date() == self.marks[-1][_DATE].date()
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
            if same_day and event.event == self.marks[-1][_EVENT]:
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
            spare = self.ways.failure_removes and event.listed and not event.host
            self._mark(
                event, RUNNING if spare else FITTED, ON_SHELF if spare else INSTALLED, event.known or spare
            )
            if not (event.known or spare):
                self.tally[event.part, "unknown"] += 1
            self.tally[event.part, "new"] += not event.listed
            return True
        # Its age is unknown, so its history begins only after this event.
        self.tally[event.part, "unknown"] += 1
        self.tally[event.part, "unknown failures"] += event.event == FAILED
        self._watch_until(event)
        off = self.ways.failure_removes and event.event != RENEWED
        state = RETIRED if event.event == RETIRED else self._off() if off else INSTALLED
        self._mark(event, RUNNING, ON_SHELF if event.event == REPAIRED and off else state)
        self.failure = self.marks[-1] if event.event == FAILED else None
        return True

    def _watch_until(self, event: Any) -> None:
        """It has worked since the records began, unless it first appears in the shop."""
        in_service = event.event != REPAIRED and (event.host or not self.ways.failure_removes)
        if in_service and event.date > event.begin:
            unit = [event.part, event.unit + FIRST_LIFE, event.host or event.unit, event.position]
            end, mode = (
                (FAILED, event.mode)
                if event.event == FAILED
                else (REMOVED, NO_FAULT * (event.event == NO_FAULT))
            )
            self.first_life = [
                [*unit, event.begin, FITTED, INSTALLED, "", "", 0, False],
                [*unit, event.date, end, RETIRED, mode, event.file, event.row, True],
            ]

    def _fail(self, event: Any) -> bool:
        if self.failure is not None and not (event.further and self.state == INSTALLED):
            return False
        comes_off = self.state != INSTALLED or self.ways.failure_removes
        self._mark(event, FAILED, self._off() if comes_off else INSTALLED)
        self.failure = self.marks[-1]
        return True

    def _clear(self, event: Any) -> None:
        """No fault was found."""
        if self.failure is not None and self.failure[_EVENT] == FAILED:
            cleared = (REMOVED, NO_FAULT) if self.ways.failure_removes else (RUNNING, "")
            self.failure[_EVENT], self.failure[_MODE] = cleared
            self.tally[event.part, "cleared"] += 1
        if not self.ways.failure_removes:
            self._mark(event, RUNNING, self.state)
        else:
            self._mark(
                event,
                REMOVED if self.state == INSTALLED else REPAIRED,
                ON_SHELF if self.ways.circulates else RETIRED,
            )

    def _fit(self, event: Any) -> bool:
        if self.state == INSTALLED:
            if event.host in ("", self.host) and event.position in ("", self.position):
                return False
            self.tally[event.part, "inferred"] += 1
        self.host, self.position, self.failure = event.host, event.position, None
        self._mark(event, FITTED, INSTALLED)
        return True

    def _remove(self, event: Any) -> bool:
        if event.event == PREVENTIVE and not self.ways.failure_removes:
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
        return IN_SHOP if self.ways.circulates else RETIRED

    def _mark(self, event: Any, what: str, state: str, known: bool = True) -> None:
        date = max(event.date, self.marks[-1][_DATE]) if self.marks else event.date
        if what == RENEWED and self.failure is not None:
            # A renewal on the day of the failure leaves no life between the two.
            date = self.marks[-1][_DATE] if self.state == INSTALLED else date
        place = (self.host, self.position) if INSTALLED in (self.state, state) else ("", "")
        mode = event.mode if what == FAILED else NO_FAULT * ((what, event.event) == (REMOVED, NO_FAULT))
        self.marks.append(
            [event.part, event.unit, *place, date, what, state, mode, event.file, event.row, known]
        )
        self.state = state


def _tallied(tally: Counter[tuple[str, str]]) -> list[Finding]:
    findings = {
        "new": on_records.new_when_first_fitted,
        "cleared": on_records.no_fault_found,
        "inferred": on_records.removals_inferred,
        "preventive": on_records.preventive_work_keeps_age,
    }
    return [
        (
            on_records.starts_unknown(units=count, failures=tally[part, "unknown failures"])
            if kind == "unknown"
            else findings[kind](count)
        ).of_part(part)
        for (part, kind), count in sorted(tally.items())
        if count and kind != "unknown failures"
    ]
