"""Gives readings that name a host and a position their unit, and its age from the host's counter."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Floats, Ints, first_of_run, paired
from fleetlife._base.calendar import from_days, in_days
from fleetlife._base.messages import on_fates, on_logs, on_validation
from fleetlife._ingest.tables.owners import UNKNOWN_PLACE, loosely
from fleetlife._validate.keys import group_ids, is_any
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.readings.same_day import taken_before_work
from fleetlife._validate.records.meters import Meters

_A_SECOND = 1 / 86_400  # in days


@dataclass(frozen=True)
class Stays:
    """Where each unit of a part was, from one of its marks to the next."""

    rows: pd.DataFrame  # unit, host, position; `begin` and `end` in days; `age` and `end_age`
    meters: Meters | None  # or else the part ages by the calendar, at `per_day`
    per_day: float

    def places_of(self, rows: pd.DataFrame) -> tuple[Ints, Ints]:
        """A number for the place of each stay, and of each of `rows`; -1 where no stay has that place."""
        by_position = (self.rows["position"] != "").any() and (rows["position"] != "").any()
        own, names = pd.factorize(_keys(self.rows, by_position))
        return own, names.get_indexer(_keys(rows, by_position))

    def found(self, own: Ints, key: Ints, day: Floats) -> Ints:
        """The stay with each key on each day, or -1. `own` has the stays' keys."""
        keys = paired(own, self.rows["begin"].to_numpy())
        order = np.argsort(keys, kind="stable")
        at = order[np.searchsorted(keys[order], paired(key, np.nan_to_num(day)), side="right") - 1]
        inside = (self.rows["begin"].to_numpy()[at] <= day) & (day < self.rows["end"].to_numpy()[at])
        return np.where((own[at] == key) & inside, at, -1)

    def ages(self, at: Ints, day: Floats, meter: Floats) -> Floats:
        stay = self.rows.iloc[at]
        if self.meters:
            hosts = stay["host"].where(stay["host"] != "", stay["unit"]).to_numpy()
            then, _ = self.meters.at(hosts, from_days(stay["begin"].to_numpy()))
            gained = self.meters.continued(hosts, from_days(day), meter) - then
        else:
            gained = (day - stay["begin"].to_numpy()) * self.per_day
        # The counter at a fitting is known only between two readings, so an age may overstep a little.
        return np.clip(stay["age"].to_numpy() + gained, 0, stay["end_age"].to_numpy()).round(9)


def place_names(rows: pd.DataFrame) -> pd.Categorical:
    """Return each row's host and position, as the records name a unit that has no serial number."""
    place = group_ids(rows["host"], rows["position"])
    first = np.unique(place, return_index=True)[1]
    pairs = zip(rows["host"].iloc[first], rows["position"].iloc[first], strict=True)
    names, distinct = pd.factorize(np.array([f"{host}/{at}" if at else host for host, at in pairs], object))
    return pd.Categorical.from_codes(names[place], distinct)


def _keys(rows: pd.DataFrame, by_position: bool) -> pd.Index:
    def loose(name: str) -> np.ndarray:
        column = pd.Categorical(rows[name])
        return loosely(column.categories).to_numpy()[column.codes]

    return pd.Index(loose("host") + "\x01" + loose("position") if by_position else loose("host"))


def identified(rows: pd.DataFrame, stays: Stays | None, ledger: Ledger) -> pd.DataFrame:
    if "host" not in rows:
        return rows
    _refuse_unknown(rows, is_any(rows["problem"], UNKNOWN_PLACE), ledger)
    keyed = is_any(rows["unit"], "") & ~is_any(rows["host"], "")
    unit, age, meter = (rows[name].to_numpy(copy=True) for name in ("unit", "age", "meter"))
    if stays is None:
        if (keyed & ~is_any(rows["position"], "")).any():
            ledger.note(on_logs.readings_by_position())
        unit = np.where(keyed, place_names(rows), unit)
        return rows.assign(unit=pd.Categorical(unit), age=np.where(keyed & np.isnan(age), meter, age))

    sound = is_any(rows["problem"], "")
    day = in_days(rows["date"])
    at = np.full(len(rows), -1)
    if (by_place := keyed & sound).any():
        at[by_place] = _at_places(rows[by_place], stays, ledger)
    if (by_serial := ~keyed & sound & np.isnan(age) & ~np.isnan(meter)).any():
        own, serials = pd.factorize(stays.rows["unit"])
        at[by_serial] = stays.found(own, serials.get_indexer(unit[by_serial]), day[by_serial])
    unit[at >= 0] = stays.rows["unit"].to_numpy()[at[at >= 0]]
    ageless = (at >= 0) & np.isnan(age)
    age[ageless] = stays.ages(at[ageless], day[ageless], meter[ageless])
    rows = rows.assign(unit=pd.Categorical(unit), age=age)

    undated, empty = by_place & np.isnan(day), by_place & ~np.isnan(day) & (at < 0)
    if empty.any():
        ledger.note(
            on_logs.readings_without_unit(readings=empty.sum(), places=sorted(set(place_names(rows[empty]))))
        )
    rows = ledger.reject(rows, undated, on_fates.date_needed_for_unit())
    return ledger.leave_out(rows, empty[~undated], on_fates.position_empty())


def _at_places(rows: pd.DataFrame, stays: Stays, ledger: Ledger) -> Ints:
    distinct = group_ids(rows["host"], rows["position"])
    own, place = stays.places_of(rows.iloc[np.unique(distinct, return_index=True)[1]])
    place = place[distinct]
    day = in_days(rows["date"])
    _refuse_unknown(rows, place < 0, ledger)
    _refuse_crowded(rows, place, own, stays, ledger)
    at = stays.found(own, place, day)
    # A swap that has no time of day stands at midnight, but readings of that day may be the old unit's.
    eve, that_day = (stays.found(own, place, np.floor(day) - before) for before in (_A_SECOND, 0))
    units = np.append(stays.rows["unit"].to_numpy(), "")
    swapped = (eve >= 0) & (units[eve] != units[that_day])
    series = group_ids(place, rows["parameter"])
    earlier = taken_before_work(series, day, rows["value"].to_numpy(), swapped) | (swapped & (at < 0))
    return np.where(earlier, eve, at)


def _refuse_unknown(rows: pd.DataFrame, unknown: Bools, ledger: Ledger) -> None:
    if unknown.any():
        lost = rows[unknown].sort_values(["export", "row"])
        others = len(place_names(lost).categories) - 1
        raise on_validation.place_not_in_records(
            **ledger.first_place(lost),
            host=lost["host"].iat[0],
            position=lost["position"].iat[0],
            others=others,
        )


def _refuse_crowded(rows: pd.DataFrame, place: Ints, own: Ints, stays: Stays, ledger: Ledger) -> None:
    begin, end = stays.rows["begin"].to_numpy(), stays.rows["end"].to_numpy()
    order = np.lexsort((begin, own))
    overlaps = ~first_of_run(own[order]) & (begin[order] + 1 < np.roll(end[order], 1))
    if (crowded := np.isin(place, own[order][overlaps])).any():
        first = rows[crowded][:1]
        raise on_validation.several_units_in_place(**ledger.first_place(first), place=place_names(first)[0])
