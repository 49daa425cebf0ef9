"""Hands the histories on: to each part's own checks as its log, and to the report for the user to check."""

import shutil
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from fleetlife._base.arrays import last_of_run
from fleetlife._base.calendar import calendar_usage, in_days
from fleetlife._fleet.audit import HistoryRows
from fleetlife._fleet.tables import (
    FAILED,
    INSTALLED,
    OPERATING,
    REMOVED,
    RENEWED,
    RETIRED,
    RUNNING,
    STATE,
    as_log,
)
from fleetlife._ingest.cells.columns import EXTRA
from fleetlife._ingest.store import Share, write_parts
from fleetlife._validate.part_checks import FromRecords
from fleetlife._validate.readings.adjustments import LOGGED
from fleetlife._validate.readings.identify import Stays
from fleetlife._validate.records.history import Histories
from fleetlife._validate.records.marks import FIRST_LIFE

FOLDER = "from_records"


def share_out(
    histories: Histories, logged_parts: Collection[str], tested_parts: Collection[str], validated: Path
) -> dict[str, FromRecords]:
    """`tested_parts` have readings or adjustments that may name a place and not a unit."""
    shutil.rmtree(validated / FOLDER, ignore_errors=True)
    (validated / FOLDER).mkdir(parents=True)
    clocks = histories.clocks
    parts = {
        part: FromRecords(share, None, clocks.age_units[part], part not in clocks.metered)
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
        if len(pieces := [rows for rows in (own, hosts) if len(rows)]):
            parts[part] = FromRecords(
                None, _written(pd.concat(pieces).assign(part=part), validated, "columns")[part]
            )
    for part in parts.keys() & tested_parts:
        parts[part] = replace(parts[part], stays=_stays(histories, part))
    orders = histories.adjustments
    places = orders["file"] + ", row " + orders["row"].astype(str)
    for part, own in orders.assign(age=np.nan, place=places).groupby("part"):
        parts[part] = replace(parts.get(part, FromRecords(None, None)), adjustments=own[LOGGED])
    return parts


def _stays(histories: Histories, part: str) -> Stays | None:
    rows, clocks = histories.rows[histories.rows["part"] == part], histories.clocks
    following, last = rows.shift(-1), last_of_run(rows["number"].to_numpy())
    stays = rows[["unit", "host", "position", "age"]].assign(
        begin=in_days(rows["date"]),
        end=np.where(last, np.inf, in_days(following["date"])),
        end_age=following["age"].mask(last | (following["state"] == INSTALLED), np.inf),
    )
    stays = stays[(rows["state"] == INSTALLED) & (stays["end"] > stays["begin"])].reset_index(drop=True)
    if stays.empty:
        return None
    if part in clocks.metered:
        return Stays(stays, clocks.meters, 0.0)
    return Stays(stays, None, calendar_usage(clocks.age_units[part]))


def history_rows(histories: Histories) -> HistoryRows:
    rows = histories.rows
    return HistoryRows.of(rows.assign(service_state=rows["state"], row=rows["row"].where(rows["row"] > 0)))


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
    )
    for keys, register in ((["part", "unit"], histories.units), (["host"], histories.hosts)):
        own = [
            name
            for name in register
            if name.startswith(EXTRA) and name not in log and register[name].notna().any()
        ]
        if own := [name for name in own if (register[name] != "").any()]:
            log = log.merge(register[[*keys, *own]], "left", keys)
        if (register["cohort"] != "").any():
            listed = log[keys].merge(register[[*keys, "cohort"]], "left", keys)["cohort"].fillna("")
            log["cohort"] = np.where(log["cohort"] == "", listed, log["cohort"])
    return log


def _written(rows: pd.DataFrame, validated: Path, name: str) -> dict[str, Share]:
    text = {column: rows[column].fillna("").astype("category") for column in rows.select_dtypes(object)}
    rows = rows.assign(row=0, problem=pd.Categorical([""] * len(rows)), **text).reset_index(drop=True)
    return write_parts([rows] if len(rows) else [], validated, f"{FOLDER}/{name}").get(0, {})
