"""What must hold within each row. pandera checks every row against it, and rejects those that fail."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Bools, Ints
from fleetlife._base.frames import columns_of
from fleetlife._base.table import failed_checks
from fleetlife._fleet.tables import DATE, NUMBER
from fleetlife._ingest.tables.limits import LIMIT_NUMBERS
from fleetlife._validate.keys import is_any
from fleetlife._validate.ledger import Ledger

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


class Rule(NamedTuple):
    role: str  # the column to look at
    broken: Callable[[Row], Bools]
    cause: str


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


_AGE_RULES = (
    Rule("age", lambda row: row["age"] < 0, "the age is negative; correct it"),
    Rule("age", lambda row: row["age"] > 1e100, "the age is not finite; correct it"),
)
_METER_RULE = Rule(
    "meter",
    lambda row: (row["meter"] < 0) | (row["meter"] > 1e100),
    "it is negative or not finite; correct it",
)
_RECORD_RULES = (
    Rule("date", lambda row: np.isnat(row["date"]), "the date is missing; fill it in"),
    _METER_RULE,
)
RULES = {
    "assets": (
        Rule(
            "retired",
            lambda row: row["retired"] < row["installed"],
            "it is before the installation; correct one",
        ),
    ),
    "work_orders": _RECORD_RULES,
    "meters": (
        *_RECORD_RULES,
        Rule("meter", lambda row: np.isnan(row["meter"]), "the reading is missing; fill it in"),
    ),
    "operating": (
        *_AGE_RULES,
        Rule("age", lambda row: np.isnan(row["age"]) & ~row["calendar"], "the age is missing; fill it in"),
        Rule(
            "installed",
            lambda row: np.isnat(row["installed"]) & row["calendar"],
            "the date is missing; fill it in",
        ),
        Rule(
            "installed", lambda row: row["installed"] > row["date"], "it is after the row's date; correct one"
        ),
        Rule(
            "count",
            lambda row: (
                ~((row["count"] >= 0) & (row["count"] <= 1e12) & (row["count"] == np.floor(row["count"])))
            ),
            "the count is not a whole number from 0 up; correct it",
        ),
        Rule("entry_age", lambda row: row["entry_age"] < 0, "the entry age is negative; correct it"),
        Rule(
            "entry_age",
            lambda row: (row["entry_age"] > row["age"]) & (row["entry_age"] > 0),
            "the entry age is above the age; correct one",
        ),
        Rule(
            "last_good_age", lambda row: row["last_good_age"] < 0, "the last good age is negative; correct it"
        ),
        Rule(
            "last_good_age",
            lambda row: row["last_good_age"] > row["age"],
            "the last good age is above the age; correct one",
        ),
    ),
    "measurements": (
        *_AGE_RULES,
        _METER_RULE,
        Rule(
            "age",
            lambda row: np.isnan(row["age"]) & np.isnan(row["meter"]) & np.isnat(row["date"]),
            "there is no age or date; give one",
        ),
        Rule(
            "value",
            lambda row: ~np.isfinite(row["value"]) & ~row["absent"],
            "the value is missing or not finite; correct it",
        ),
    ),
    "limits": (
        Rule("limit", _gives_nothing, "no limit is given; fill it in"),
        Rule(
            "limit",
            _range_hides_a_limit,
            "the valid range must reach past the limits, or a failed unit's readings would be set aside",
        ),
        Rule(
            "valid_min",
            lambda row: (
                (np.fmin(row["valid_max"], row["nominal"]) < row["valid_min"])
                | (row["nominal"] > row["valid_max"])
            ),
            "the valid range is empty or leaves out the nominal value; correct it",
        ),
        Rule(
            "limit",
            lambda row: (
                np.isinf(_bounds(row)).any(axis=0) | np.isinf(row["nominal"]) | np.isinf(row["maintain_at"])
            ),
            "a number is not finite; leave the cell empty instead",
        ),
        Rule(
            "limit",
            lambda row: ~np.isnan(row["limit"]) & ~np.isnan(_bounds(row)[1:]).all(axis=0),
            "there is also a lower or upper limit; give one or the other",
        ),
        Rule(
            "nominal",
            lambda row: (_bounds(row) == row["nominal"]).any(axis=0),
            "the limit equals the nominal value, which leaves no room to wear; correct one",
        ),
        Rule(
            "lower_limit",
            lambda row: row["lower_limit"] >= row["upper_limit"],
            "the lower limit is not below the upper; correct one",
        ),
        Rule(
            "nominal",
            lambda row: (row["nominal"] < row["lower_limit"]) | (row["nominal"] > row["upper_limit"]),
            "the nominal value is outside the limits; correct one",
        ),
        Rule(
            "maintain_at",
            _maintenance_is_outside,
            "it is not between the nominal value and the limit; give it in the parameter's own units",
        ),
    ),
}


def _holds(rule: Rule, rows: pd.DataFrame) -> pd.Series:
    return pd.Series(~rule.broken(columns_of(rows)), rows.index)


@cache
def _schema(table: str) -> "DataFrameSchema":
    from pandera.pandas import Check, Column, DataFrameSchema

    return DataFrameSchema(
        {name: Column(kind, nullable=True) for name, kind in _TYPES[table].items()},
        checks=[Check(partial(_holds, rule), name=rule.cause, ignore_na=False) for rule in RULES[table]],
    )


def with_row_problems(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """A row that ingest could read gains, as its `problem`, every rule that it breaks."""
    return with_row_problems_together([(rows, ledger)])[0]


def with_row_problems_together(tables: Sequence[tuple[pd.DataFrame, Ledger]]) -> list[pd.DataFrame]:
    """Of several tables of one kind."""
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
        _with_causes(*table, {RULES[kind][n]: at[rows[end - len(at) : end]] for n, rows in failed.items()})
        for table, at, end in zip(tables, readable, ends, strict=True)
    ]


def _with_causes(rows: pd.DataFrame, ledger: Ledger, broken_at: dict[Rule, Ints]) -> pd.DataFrame:
    causes: dict[int, list[str]] = {}
    exports = rows["export"].to_numpy()
    for rule, places in broken_at.items():
        for at in places.tolist():
            header = ledger.exports[exports[at]].columns.get(rule.role)
            causes.setdefault(at, []).append(f"column '{header}': {rule.cause}" if header else rule.cause)
    if not causes:
        return rows
    problems = rows["problem"].to_numpy(dtype=object, copy=True)
    problems[list(causes)] = ["; ".join(broken) for broken in causes.values()]
    return rows.assign(problem=pd.Categorical(problems))


def reject_problems(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    bad = ~is_any(rows["problem"], "")
    if not bad.any():
        return rows
    return ledger.reject(
        rows, bad, rows["problem"].array[bad].tolist(), rows["problem_kind"].array[bad].tolist()
    )
