"""From the records to each unit's history, with ages: the operating log that the department never kept."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from fleetlife._base.arrays import last_of_run
from fleetlife._base.calendar import end_of
from fleetlife._base.messages import Finding, on_checks, on_fates, on_limits, on_records, on_validation
from fleetlife._fleet.tables import ADJUSTED, DEFAULT_PART, FAILED, FITTED, RETIRED
from fleetlife._fleet.validated import RecordedCosts
from fleetlife._ingest.cells.columns import EXTRA
from fleetlife._ingest.store import Source
from fleetlife._settings.inputs import RECORDS, as_list
from fleetlife._settings.life_limits import counter_name
from fleetlife._validate.context import Context
from fleetlife._validate.costs import recorded_costs
from fleetlife._validate.keys import concatenated
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.names import Spellings
from fleetlife._validate.odd_dates import years_out_of_place
from fleetlife._validate.records.ages import Clocks, check_completeness, with_ages
from fleetlife._validate.records.further_meters import by_counter, first_meter_unit, further_meters
from fleetlife._validate.records.join import as_spelt, joined, without_filtered
from fleetlife._validate.records.marks import Followed, carrier
from fleetlife._validate.records.meters import Meters, host_meters
from fleetlife._validate.records.places import places_of
from fleetlife._validate.records.positions import follow_positions
from fleetlife._validate.records.same_day import many_merged, with_occasions
from fleetlife._validate.records.serials import follow_serials
from fleetlife._validate.records.tables import Records, clean_meters, clean_register, clean_work_orders, load
from fleetlife._validate.records.tested import Tested, beyond_meters, tested_places, with_tested_places

_KEYS = ["part", "unit"]
# Where so many work orders are expected, seeing none has a chance of one in a hundred.
_MOST_ORDERS_MISSED = 4.6


@dataclass(frozen=True)
class Histories:
    rows: pd.DataFrame  # marks with `age`, `entry_age`, `installed` and `vanished`, by part, unit and time
    unaged: pd.DataFrame  # the same for lives of unknown start, with ages from the start of the records
    retiring: pd.DataFrame  # the register's rows that retire after the report's date
    units: pd.DataFrame  # the register's own columns, by part and unit
    hosts: pd.DataFrame  # and by host
    adjustments: pd.DataFrame  # the work orders of those
    clocks: Clocks
    findings: list[Finding]
    ledgers: list[Ledger]
    costs: dict[str, RecordedCosts]


def build_histories(
    context: Context, sources: Sequence[Source], spellings: Spellings, as_of: date, logged_parts: set[str]
) -> Histories:
    """`logged_parts` have an operating log, to which the register adds only its own columns."""
    register, orders, readings = (
        load(table, sources, context.ingested, spellings, context.as_of) for table in RECORDS
    )
    listed = _plain(clean_register(*register), register.ledger)
    retiring = listed[listed["retired"] >= end_of(as_of)]
    listed["retired"] = listed["retired"].where(listed["retired"] < end_of(as_of))
    work = _plain(clean_work_orders(*orders, as_of), orders.ledger)
    misdated = list(years_out_of_place(work, orders.ledger))
    tested = tested_places(sources, context.ingested, spellings, as_of)
    units, hosts = _units_and_hosts(listed, work, tested, logged_parts, register.ledger)
    rejected = pd.DataFrame(register.ledger.rejected, columns=_KEYS, dtype=object)
    given = [source.records_from for source in as_list(context.inputs.work_orders)]
    starts = pd.to_datetime(pd.Series(given, dtype=object)).astype("datetime64[ns]")
    work["records_from"] = starts.to_numpy()[work["section"]]
    filtered = {name for source in sources for name in source.filtered_names}
    filtered -= {*listed["unit"], *listed["host"]}
    work = joined(without_filtered(work, filtered, orders.ledger), units, hosts, rejected, orders.ledger)
    costs = recorded_costs(work, as_of)
    adjustments, work = work[work["event"] == ADJUSTED], work[work["event"] != ADJUSTED]
    if both := sorted(logged_parts & set(work["part"])):
        raise on_validation.log_and_work_orders(part=both[0])
    units, hosts = (
        register.ledger.postpone(rows, (rows["installed"] >= end_of(as_of)).to_numpy())
        for rows in (units, hosts)
    )
    meter_unit = first_meter_unit(sources)
    read = Records(
        clean_meters(by_counter(*readings, sources, meter_unit), readings.ledger, as_of), readings.ledger
    )
    tested = _as_recorded(tested, logged_parts, [work, units, hosts], orders.ledger)
    hosts, new, of_places = with_tested_places(hosts, units, work, tested)
    meters, further = _meters(
        read, work, units, hosts, counters=tested.counters, estimated_new=new, unit=meter_unit
    )
    clocks = _clocks(context, meters, further, meter_unit, [work, units, hosts])
    work = orders.ledger.reject(work, _lacks_meter(work, clocks), on_fates.host_without_meter())
    units = register.ledger.reject(units, _lacks_meter(units, clocks), on_fates.host_without_meter())
    records_from = _records_from(work, starts, list(clocks.age_units))
    first_order = work["date"].min() if len(work) else pd.Timestamp(as_of)
    orders.ledger.check_left(work, adjustments)
    begin = records_from.fillna(_first_watched(work["date"], clocks.meters) if len(work) else first_order)
    marks, findings = _followed(work, units, hosts, records_from, begin, clocks, orders.ledger)
    rows, unaged, of_ages = with_ages(marks, records_from, clocks, as_of)
    findings += [*misdated, *of_places, *of_ages]
    if len(work):
        findings += check_completeness(rows[rows["part"].map(records_from).isna()], first_order)
        if listed.empty and read.rows.empty:
            findings.append(on_records.no_register())
    findings += _mark_vanished(rows, units, hosts)
    return Histories(
        rows=rows,
        unaged=unaged,
        retiring=retiring,
        units=_own_columns(listed[listed["unit"] != ""]),
        hosts=_own_columns(listed[listed["unit"] == ""].drop_duplicates("host")),
        adjustments=adjustments,
        clocks=clocks,
        findings=findings,
        ledgers=[register.ledger, orders.ledger, readings.ledger],
        costs=costs,
    )


def _units_and_hosts(
    listed: pd.DataFrame, work: pd.DataFrame, tested: Tested, logged_parts: set[str], ledger: Ledger
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The register's rows from which histories are to be built."""
    listed = listed[~listed["part"].isin(logged_parts)] if len(work) or not logged_parts else listed[:0]
    units, hosts = listed[listed["unit"] != ""], listed[listed["unit"] == ""]
    if (
        units.empty
        and (hosts["part"] == "").all()
        and (work[["unit", "part", "position"]] == "").all(axis=None)
        and (tested.places["position"] == "").all()
    ):
        # Nothing names a part of the hosts, so they are the units.
        units = hosts.assign(unit=hosts["host"], part=DEFAULT_PART)
        hosts = hosts[:0]
    return _without_undated(units, work, ledger), hosts


def _as_recorded(
    tested: Tested, logged_parts: set[str], tables: list[pd.DataFrame], ledger: Ledger
) -> Tested:
    """Return `tested` with hosts spelt as in the records, and without the parts that have a log."""
    names = pd.Series(pd.concat([rows["host"] for rows in tested]).unique(), dtype=object)
    spelt = as_spelt(names, np.concatenate([rows["host"].unique() for rows in tables]), ledger)
    places = tested.places[~tested.places["part"].isin(logged_parts)]
    return tested._replace(places=places).with_hosts(spelt.set_axis(names))


def _meters(
    read: Records,
    work: pd.DataFrame,
    units: pd.DataFrame,
    hosts: pd.DataFrame,
    *,
    counters: pd.DataFrame,
    estimated_new: pd.Series,
    unit: str | None,
) -> tuple[Meters, dict[str, Meters]]:
    """Return the meters that give the ages, and the further ones by name."""
    names = np.concatenate([carrier(rows).unique() for rows in (work, units, hosts)])
    rows = read.rows.assign(host=as_spelt(read.rows["host"].astype(object), names, read.ledger))
    # A host's meter stood at 0 when it was installed, and so did that of a unit which has its own.
    own_meters = units[(units["host"] == "") | (units["host"] == units["unit"])]
    new = [hosts[hosts["part"] == ""], own_meters]
    dates = {name: day for own in new for name, day in zip(carrier(own), own["installed"], strict=True)}
    dates = estimated_new.to_dict() | {name: day for name, day in dates.items() if pd.notna(day)}
    installed = (
        pd.Series(dates, pd.Index(dates, dtype=object), "datetime64[ns]").dropna().to_frame("installed")
    )
    installed["is_unit"] = installed.index.isin(own_meters["unit"])
    further, rows = further_meters(rows, installed, read.ledger), rows[rows["counter"] == ""]
    on_orders = work[work["meter"].notna()].assign(host=carrier, is_event=True)
    if len(counters := beyond_meters(counters, rows).assign(is_event=False)):
        on_orders = (
            pd.concat([on_orders[[*counters, "file", "row"]], counters]) if len(on_orders) else counters
        )
    return host_meters(rows, on_orders, installed, read.ledger, unit), further


def _clocks(
    context: Context, meters: Meters, further: dict[str, Meters], unit: str | None, tables: list[pd.DataFrame]
) -> Clocks:
    parts = sorted({part for own in tables for part in own["part"].unique()} - {""})
    with_meters = {part for own in tables for part in own["part"][carrier(own).isin(meters.hosts)].unique()}
    metered = {part for part in with_meters - {""} if context.clock_of(part).clock != "calendar"}
    age_units = {
        part: context.clock_of(part).age_unit or (unit if part in metered else "days") for part in parts
    }
    for part in sorted(metered):
        if (name := counter_name(age_units[part] or "")) in further:
            raise on_limits.age_is_further_meter(part=part, name=name, age_unit=unit)
    return Clocks(meters, metered, age_units, further)


def _followed(
    work: pd.DataFrame,
    units: pd.DataFrame,
    hosts: pd.DataFrame,
    records_from: pd.Series,
    begin: pd.Series,
    clocks: Clocks,
    ledger: Ledger,
) -> Followed:
    places, findings = places_of(work[work["unit"] == ""], hosts, clocks)
    work = with_occasions(_in_the_records(work, records_from, places, ledger))
    work["begin"] = work["part"].map(begin).astype("datetime64[ns]")
    units = units.assign(begin=units["part"].map(begin).astype("datetime64[ns]"))
    retired = hosts[hosts["part"] == ""].set_index("host")["retired"].dropna().to_dict()
    each = [follow_serials(work[work["unit"] != ""], units, retired, ledger)]
    if len(places):
        places = places.assign(records_from=places["part"].map(records_from), begin=places["part"].map(begin))
        each.append(follow_positions(work[work["unit"] == ""], places, ledger))
    marks = concatenated(*(one.marks for one in each))
    marks = marks.astype({"date": "datetime64[ns]", "row": int, "known": bool})
    findings += [*many_merged(work), *(finding for one in each for finding in one.findings)]
    return Followed(marks.sort_values(_KEYS, kind="stable", ignore_index=True), findings)


def _first_watched(orders: pd.Series, meters: Meters) -> pd.Timestamp:
    """The first work order, or the first meter reading if a wait as long as that is nothing unusual."""
    first, read = orders.min(), meters.first_read().min()
    if pd.isna(read) or read >= first:
        return first
    is_usual = len(orders) * (first - read).days <= _MOST_ORDERS_MISSED * (orders.max() - first).days
    return read if is_usual else first


def _mark_vanished(rows: pd.DataFrame, units: pd.DataFrame, hosts: pd.DataFrame) -> list[Finding]:
    """Adds `vanished`: the unit, or its host, is missing from later exports of the register."""
    gone = rows[_KEYS].merge(units.loc[units["vanished"], _KEYS], "left", indicator=True)["_merge"] == "both"
    gone |= rows["host"].isin(hosts.loc[hosts["vanished"], "host"])
    rows["vanished"] = gone & last_of_run(rows["number"].to_numpy()) & (rows["state"] != RETIRED)
    by_part = rows[rows["vanished"]].groupby("part")
    return [on_checks.units_vanished(serials=own["unit"].tolist()).of_part(part) for part, own in by_part]


def _plain(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Return the rows with their `file`, and with categories as plain text, which joins across tables."""
    return rows.astype(dict.fromkeys(rows.select_dtypes("category"), object)).assign(file=ledger.files)


def _own_columns(register: pd.DataFrame) -> pd.DataFrame:
    own = register.filter(regex=f"^(part|unit|host|cohort|{re.escape(EXTRA)}.*)$")
    return own.reset_index(drop=True)


def _without_undated(units: pd.DataFrame, work: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Where the register gives dates, a unit in service that lacks one has no age."""
    fits = pd.concat([work["unit"][work["event"] == FITTED], work["fitted_unit"][work["fitted_unit"] != ""]])
    has_dates = units["installed"].notna().groupby(units["export"]).transform("any").astype(bool)
    spare = (units["host"] == "") & (len(fits) > 0)
    undated = has_dates & units["installed"].isna() & ~units["unit"].isin(fits) & ~spare
    return ledger.reject(units, undated.to_numpy(), on_fates.installation_undated())


def _lacks_meter(rows: pd.DataFrame, clocks: Clocks) -> np.ndarray:
    """Shop work and spares name no host, and need none."""
    meters, metered = clocks.meters, clocks.metered
    has_own_meter = rows["part"].isin(rows["part"][(rows["host"] == "") & rows["unit"].isin(meters.hosts)])
    needs_one = rows["part"].isin(metered) & ((rows["host"] != "") | has_own_meter)
    return (needs_one & ~carrier(rows).isin(meters.hosts)).to_numpy()


def _records_from(work: pd.DataFrame, starts: pd.Series, parts: list[str]) -> pd.Series:
    """By part, the latest date from which one of its lists is complete, or from which any list is."""
    own = work.groupby("part")["records_from"].max()
    return own.reindex(pd.Index(parts, dtype=object), fill_value=starts.max())


def _in_the_records(
    work: pd.DataFrame, records_from: pd.Series, places: pd.DataFrame, ledger: Ledger
) -> pd.DataFrame:
    """Return the work that counts: none after a host's retirement, and little before `records_from`."""
    keys = ["part", "host", "position"]
    early = work["date"] < work["part"].map(records_from)
    by_position = work["unit"] == ""
    fitting = (work["event"] == FITTED) | (work["fitted_unit"] != "")
    in_place = ~by_position & ~fitting.groupby(work["part"]).transform("any").astype(bool)
    last_early = work["date"].where(early).groupby([work[key] for key in keys]).transform("max")
    superseded = by_position & (work["date"].dt.normalize() < last_early.dt.normalize())
    idle = early & (superseded | (in_place & (work["event"] == FAILED)))
    work = ledger.leave_out(work, idle.to_numpy(), on_fates.before_records())
    retired = work[keys].merge(places, "left", keys)["retired"].to_numpy()
    late = (work["unit"] == "").to_numpy() & (work["date"].dt.normalize().to_numpy() > retired)
    return ledger.reject(work, late, on_fates.host_retired())
