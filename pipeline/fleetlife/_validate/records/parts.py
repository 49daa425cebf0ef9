"""Hands the histories on: to each part's own checks as its log, and to the report for the user to check."""

import shutil
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.arrays import last_of_run
from fleetlife._base.calendar import calendar_usage, in_days
from fleetlife._base.messages import Finding, on_records
from fleetlife._fleet.audit import HistoryRows
from fleetlife._fleet.tables import (
    FAILED,
    INSTALLED,
    OPERATING,
    REMOVED,
    RENEWED,
    RETIRED,
    RETIREMENTS,
    RUNNING,
    STATE,
    as_log,
    count_column,
)
from fleetlife._fleet.validated import RecordedCosts
from fleetlife._ingest.cells.columns import EXTRA
from fleetlife._ingest.store import Share, Source, write_parts
from fleetlife._settings.inputs import RECORDS
from fleetlife._settings.life_limits import NEW
from fleetlife._validate.context import Context
from fleetlife._validate.exports import parts_in
from fleetlife._validate.keys import concatenated
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.names import Spellings
from fleetlife._validate.part_checks import FromRecords
from fleetlife._validate.readings.adjustments import LOGGED, unmatched
from fleetlife._validate.readings.identify import Stays
from fleetlife._validate.records.history import Histories, build_histories
from fleetlife._validate.records.marks import FIRST_LIFE
from fleetlife._validate.records.meters import Meters

FOLDER = "from_records"


class SharedRecords(NamedTuple):
    parts: dict[str, FromRecords]
    history: HistoryRows
    findings: list[Finding]
    ledgers: list[Ledger]
    meters: Meters | None
    costs: dict[str, RecordedCosts]


def read_records(
    context: Context, sources: Sequence[Source], spellings: Spellings, as_of: date
) -> SharedRecords:
    if not any(source.table in RECORDS for source in sources):
        return SharedRecords(
            parts={}, history=HistoryRows.blank(), findings=[], ledgers=[], meters=None, costs={}
        )
    logged = sorted(parts_in(sources, "operating"))
    histories = build_histories(context, sources, spellings, as_of, set(logged))
    tested = parts_in([one for one in sources if {"host", "meter"} & one.columns.keys()], "measurements")
    parts = _share_out(histories, logged, tested | set(histories.adjustments["part"]), context.validated)
    findings = list(histories.findings)
    for part in logged:
        if part in parts and parts[part].columns:
            findings.append(on_records.register_gives_columns_only().of_part(part))
    read = parts_in(sources, "measurements")
    for part, own in parts.items():
        if own.adjustments is not None and part not in read:
            findings.append(unmatched(own.adjustments))
    rows = histories.rows
    history = HistoryRows.of(rows.assign(service_state=rows["state"], row=rows["row"].where(rows["row"] > 0)))
    return SharedRecords(
        parts, history, findings, histories.ledgers, histories.clocks.meters, histories.costs
    )


def _share_out(
    histories: Histories, logged_parts: Collection[str], tested_parts: Collection[str], validated: Path
) -> dict[str, FromRecords]:
    """`tested_parts` have readings or adjustments that may name a place and not a unit."""
    shutil.rmtree(validated / FOLDER, ignore_errors=True)
    (validated / FOLDER).mkdir(parents=True)
    clocks = histories.clocks
    parts = {
        part: FromRecords(
            history=share, age_unit=clocks.age_units[part], by_calendar=part not in clocks.metered
        )
        for part, share in _written(_as_log(histories), validated, "history").items()
    }
    for part, own in histories.unaged.groupby("part"):
        if part in parts:
            names = own["unit"].str.removesuffix(FIRST_LIFE) + FIRST_LIFE
            log = as_log(own[["age", "date"]].assign(unit=names, event=_events(own)))[list(OPERATING)]
            parts[part] = replace(parts[part], unaged=log.assign(mode=own["mode"].to_numpy()))
    units, hosts = histories.units, histories.hosts
    for part in logged_parts:
        # A register with no part column may list the units of any.
        own = units[(units["part"] == part) | ~units["part"].isin([*logged_parts, *parts])]
        if len(register := concatenated(own, hosts).assign(part=part)):
            parts[part] = FromRecords(columns=_written(register, validated, "columns")[part])
    for part in parts.keys() & tested_parts:
        parts[part] = replace(parts[part], stays=_stays(histories, part))
    for part, own in histories.adjustments.assign(age=np.nan).groupby("part"):
        parts[part] = replace(parts.get(part, FromRecords()), adjustments=own[LOGGED])
    for part in parts if len(histories.retiring) else ():
        parts[part] = replace(parts[part], retirements=_retirements(histories.retiring, part))
    return parts


def _retirements(retiring: pd.DataFrame, part: str) -> pd.DataFrame:
    """A row for one position on a host retires only the unit there, which is named after it."""
    rows = retiring[retiring["part"].isin([part, ""])]
    of_position = (rows["unit"] == "") & (rows["position"] != "")
    unit = rows["unit"].mask(of_position, rows["host"] + "/" + rows["position"])
    return rows.assign(unit=unit, date=rows["retired"])[list(RETIREMENTS)].astype(RETIREMENTS)


def _stays(histories: Histories, part: str) -> Stays | None:
    rows = histories.rows[histories.rows["part"] == part]
    clocks = histories.clocks
    following = rows.shift(-1)
    last = last_of_run(rows["number"].to_numpy())
    stays = rows[["unit", "host", "position", "age"]].assign(
        begin=in_days(rows["date"]),
        end=np.where(last, np.inf, in_days(following["date"])),
        end_age=following["age"].mask(last | (following["state"] == INSTALLED), np.inf),
    )
    stays = stays[(rows["state"] == INSTALLED) & (stays["end"] > stays["begin"])].reset_index(drop=True)
    if stays.empty:
        return None
    if part in clocks.metered:
        return Stays(stays, meters=clocks.meters, per_day=0.0)
    return Stays(stays, meters=None, per_day=calendar_usage(clocks.age_units[part]))


def _events(marks: pd.DataFrame) -> pd.Series:
    told = marks["event"].isin([FAILED, RENEWED])
    return marks["event"].where(told, np.where(marks["state"] == RETIRED, REMOVED, RUNNING))


def _as_log(histories: Histories) -> pd.DataFrame:
    rows = histories.rows
    log = rows[["part", "unit", "age", "entry_age", "date", "installed", "host", "mode", "vanished"]].assign(
        event=_events(rows),
        count=1.0,
        last_good_age=np.nan,
        cohort="",
        **{EXTRA + STATE: rows["state"]},
        **{name: rows[name] for name in (EXTRA + count_column(one, NEW) for one in histories.clocks.further)},
    )
    for keys, register in ((["part", "unit"], histories.units), (["host"], histories.hosts)):
        further = (name for name in register if name.startswith(EXTRA) and name not in log)
        if own := [name for name in further if register[name].notna().any() and (register[name] != "").any()]:
            log = log.merge(register[[*keys, *own]], "left", keys)
        if (register["cohort"] != "").any():
            listed = log[keys].merge(register[[*keys, "cohort"]], "left", keys)["cohort"].fillna("")
            log["cohort"] = np.where(log["cohort"] == "", listed, log["cohort"])
    return log


def _written(rows: pd.DataFrame, validated: Path, name: str) -> dict[str, Share]:
    text = {column: rows[column].fillna("").astype("category") for column in rows.select_dtypes(object)}
    rows = rows.assign(row=0, problem=pd.Categorical([""] * len(rows)), **text).reset_index(drop=True)
    return write_parts([rows] if len(rows) else [], validated, f"{FOLDER}/{name}").get(0, {})
