"""What must hold within each row. pandera checks every row against it, and rejects those that fail."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Ints
from fleetlife._base.frames import columns_of
from fleetlife._base.messages import Message, on_fates
from fleetlife._base.table import failed_checks
from fleetlife._fleet.tables import DATE, NUMBER
from fleetlife._ingest.tables.limits import LIMIT_NUMBERS
from fleetlife._validate.keys import is_any
from fleetlife._validate.ledger import LARGEST_COUNT, Ledger

if TYPE_CHECKING:
    from pandera.pandas import DataFrameSchema

Row = dict[str, np.ndarray]

_TYPES = {
    "operating": dict.fromkeys(("age", "count", "entry_age", "last_good_age"), NUMBER)
    | {"date": DATE, "installed": DATE, "calendar": "bool"},
    "assets": {"installed": DATE, "retired": DATE},
    "work_orders": {"date": DATE, "meter": NUMBER},
    "meters": {"date": DATE, "meter": NUMBER},
    "measurements": {"age": NUMBER, "date": DATE, "value": NUMBER, "meter": NUMBER, "absent": "bool"},
    "limits": dict.fromkeys(LIMIT_NUMBERS, NUMBER),
}


_LARGEST_AGE = 1e100  # a greater one is taken as infinite, since powers of it overflow


class Rule(NamedTuple):
    role: str  # the column to look at
    problem: Callable[[], Message]
    is_broken: Callable[[Row], Bools]


def _bounds(row: Row) -> np.ndarray:
    return np.stack([row["limit"], row["lower_limit"], row["upper_limit"]])


def _gives_nothing(row: Row) -> Bools:
    return np.isnan(np.fmin.reduce([*_bounds(row), row["valid_min"], row["valid_max"]]))


def _range_hides_a_limit(row: Row) -> Bools:
    bounds = _bounds(row)
    return (np.fmin.reduce(bounds) <= row["valid_min"]) | (np.fmax.reduce(bounds) >= row["valid_max"])


def _maintenance_is_outside(row: Row) -> Bools:
    at, nominal, limit = row["maintain_at"], row["nominal"], row["limit"]
    one_sided = np.isnan(row["lower_limit"]) | np.isnan(row["upper_limit"])
    limit = np.where(one_sided, np.fmin.reduce(_bounds(row)), np.nan)
    astray = (at < np.minimum(nominal, limit)) | (at > np.maximum(nominal, limit))
    return astray | (at == nominal) | (at < row["lower_limit"]) | (at > row["upper_limit"])


def _range_lacks_nominal(row: Row) -> Bools:
    return (np.fmin(row["valid_max"], row["nominal"]) < row["valid_min"]) | (
        row["nominal"] > row["valid_max"]
    )


def _nominal_is_outside(row: Row) -> Bools:
    return (row["nominal"] < row["lower_limit"]) | (row["nominal"] > row["upper_limit"])


def _has_infinite_number(row: Row) -> Bools:
    return np.isinf(_bounds(row)).any(axis=0) | np.isinf(row["nominal"]) | np.isinf(row["maintain_at"])


def _has_both_kinds_of_limit(row: Row) -> Bools:
    return ~np.isnan(row["limit"]) & ~(np.isnan(row["lower_limit"]) & np.isnan(row["upper_limit"]))


def _count_is_not_whole(row: Row) -> Bools:
    return ~((row["count"] >= 0) & (row["count"] <= LARGEST_COUNT) & (row["count"] == np.floor(row["count"])))


def _has_no_age_or_date(row: Row) -> Bools:
    return np.isnan(row["age"]) & np.isnan(row["meter"]) & np.isnat(row["date"])


_AGE_RULES = (
    Rule("age", on_fates.age_negative, lambda row: row["age"] < 0),
    Rule("age", on_fates.age_infinite, lambda row: row["age"] > _LARGEST_AGE),
)
_METER_RULE = Rule(
    "meter", on_fates.meter_impossible, lambda row: (row["meter"] < 0) | (row["meter"] > _LARGEST_AGE)
)
_RECORD_RULES = (Rule("date", on_fates.date_missing, lambda row: np.isnat(row["date"])), _METER_RULE)
RULES = {
    "assets": (
        Rule("retired", on_fates.retired_before_installed, lambda row: row["retired"] < row["installed"]),
    ),
    "work_orders": _RECORD_RULES,
    "meters": (*_RECORD_RULES, Rule("meter", on_fates.meter_missing, lambda row: np.isnan(row["meter"]))),
    "operating": (
        *_AGE_RULES,
        Rule("age", on_fates.age_missing, lambda row: np.isnan(row["age"]) & ~row["calendar"]),
        Rule("installed", on_fates.date_missing, lambda row: np.isnat(row["installed"]) & row["calendar"]),
        Rule("installed", on_fates.installed_after_date, lambda row: row["installed"] > row["date"]),
        Rule("count", on_fates.count_not_whole, _count_is_not_whole),
        Rule("entry_age", on_fates.entry_age_negative, lambda row: row["entry_age"] < 0),
        Rule("entry_age", on_fates.entry_age_above_age, lambda row: row["entry_age"] > row["age"].clip(0)),
        Rule("last_good_age", on_fates.last_good_age_negative, lambda row: row["last_good_age"] < 0),
        Rule("last_good_age", on_fates.last_good_age_too_high, lambda row: row["last_good_age"] > row["age"]),
    ),
    "measurements": (
        *_AGE_RULES,
        _METER_RULE,
        Rule("age", on_fates.age_and_date_missing, _has_no_age_or_date),
        Rule("value", on_fates.value_missing, lambda row: ~np.isfinite(row["value"]) & ~row["absent"]),
    ),
    "limits": (
        Rule("limit", on_fates.limit_missing, _gives_nothing),
        Rule("limit", on_fates.range_hides_limit, _range_hides_a_limit),
        Rule("valid_min", on_fates.range_lacks_nominal, _range_lacks_nominal),
        Rule("limit", on_fates.limit_infinite, _has_infinite_number),
        Rule("limit", on_fates.limit_of_both_kinds, _has_both_kinds_of_limit),
        Rule("nominal", on_fates.limit_at_nominal, lambda row: (_bounds(row) == row["nominal"]).any(axis=0)),
        Rule("lower_limit", on_fates.limits_reversed, lambda row: row["lower_limit"] >= row["upper_limit"]),
        Rule("nominal", on_fates.nominal_outside_limits, _nominal_is_outside),
        Rule("maintain_at", on_fates.maintenance_outside, _maintenance_is_outside),
    ),
}


def _holds(rule: Rule, rows: pd.DataFrame) -> pd.Series:
    return pd.Series(~rule.is_broken(columns_of(rows)), rows.index)


@cache
def _schema(table: str) -> "DataFrameSchema":
    from pandera.pandas import Check, Column, DataFrameSchema

    return DataFrameSchema(
        {name: Column(kind, nullable=True) for name, kind in _TYPES[table].items()},
        checks=[
            Check(partial(_holds, rule), name=rule.problem().code, ignore_na=False) for rule in RULES[table]
        ],
    )


def with_row_problems(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """A row that ingest could read gains, as its `problem`, every rule that it breaks."""
    return with_row_problems_together([(rows, ledger)])[0]


def with_row_problems_together(tables: Sequence[tuple[pd.DataFrame, Ledger]]) -> list[pd.DataFrame]:
    """Do as `with_row_problems` for several tables of one kind, in one call of pandera."""
    if not tables:
        return []
    kind = tables[0][1].table
    readable = [np.flatnonzero(is_any(rows["problem"], "")) for rows, _ in tables]
    checked = {
        name: np.concatenate(
            [
                rows[name].to_numpy()[at] if name in rows else np.full(len(at), np.nan)
                for (rows, _), at in zip(tables, readable, strict=True)
            ]
        )
        for name in _TYPES[kind]
    }
    ends = np.cumsum([len(at) for at in readable])
    failed = failed_checks(_schema(kind), pd.DataFrame(checked, copy=False))
    return [
        _with_causes(*table, [(RULES[kind][n], at[rows[end - len(at) : end]]) for n, rows in failed.items()])
        for table, at, end in zip(tables, readable, ends, strict=True)
    ]


def _with_causes(rows: pd.DataFrame, ledger: Ledger, broken_at: list[tuple[Rule, Ints]]) -> pd.DataFrame:
    causes: dict[int, list[str]] = {}
    exports = rows["export"].to_numpy()
    for rule, places in broken_at:
        problem = cache(partial(_packed, rule))
        for at in places.tolist():
            causes.setdefault(at, []).append(problem(ledger.exports[exports[at]].columns.get(rule.role)))
    if not causes:
        return rows
    problems = rows["problem"].to_numpy(dtype=object, copy=True)
    problems[list(causes)] = ["\n".join(broken) for broken in causes.values()]
    return rows.assign(problem=pd.Categorical(problems))


def _packed(rule: Rule, header: str | None) -> str:
    return (on_fates.in_column(column=header, problem=rule.problem()) if header else rule.problem()).packed


def reject_problems(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    bad = ~is_any(rows["problem"], "")
    if not bad.any():
        return rows
    return ledger.reject(
        rows, bad, rows["problem"].array[bad].tolist(), rows["problem_kind"].array[bad].tolist()
    )
