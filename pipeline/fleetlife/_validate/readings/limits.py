"""Checks the limits, and matches them to the parameters that each part has readings of."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.messages import Finding, on_checks
from fleetlife._base.wording import quoted
from fleetlife._fleet.tables import LIMITS, empty_table
from fleetlife._ingest.layout.roles import split_header
from fleetlife._ingest.tables.limits import LIMIT_NUMBERS
from fleetlife._validate.keys import any_in_group, group_ids, repeats
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.log.conflicts import reject_conflicts
from fleetlife._validate.overlap import replace_older
from fleetlife._validate.schemas import reject_problems, with_row_problems
from fleetlife._validate.spelling import parameter_key

Limit = dict[str, Any]  # a row of the canonical table


def clean_limits(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    def slots() -> np.ndarray:
        return group_ids(rows["part"], rows["parameter"])

    rows = with_row_problems(rows, ledger)
    rows = reject_problems(replace_older(rows, slots(), ledger, (*LIMIT_NUMBERS, "service")), ledger)
    rows = ledger.merge(rows, repeats(group_ids(slots(), *(rows[name] for name in LIMIT_NUMBERS))))
    twice = any_in_group(slots(), repeats(slots()))
    rows = reject_conflicts(rows, slots(), twice, ledger, "the parameter has two different limits")
    falls, rises = rows["limit"] < rows["nominal"], rows["limit"] > rows["nominal"]
    return rows.assign(
        lower_limit=rows["lower_limit"].mask(falls, rows["limit"]),
        upper_limit=rows["upper_limit"].mask(rises, rows["limit"]),
        limit=rows["limit"].mask(falls | rises),
    )


def _parts_meant(name: str, known: Sequence[str]) -> list[str]:
    """The name itself, else the only one like it in another case."""
    if name in known:
        return [name]
    alike = [other for other in known if other.casefold() == name.casefold()]
    return alike if len(alike) == 1 else []


def match_limits(
    rows: pd.DataFrame, parameters: Mapping[str, Sequence[str]], ledger: Ledger
) -> dict[str, list[Limit]]:
    """Each part's limits. A row that names the part or parameter outranks one that leaves it open."""
    matched: dict[str, dict[str, Limit]] = {part: {} for part in parameters}
    records = rows.assign(place=ledger.places(rows)).to_dict("records")
    for row in sorted(records, key=lambda row: (bool(row["part"]), bool(row["parameter"]))):
        parts = _parts_meant(row["part"], list(parameters)) if row["part"] else list(parameters)
        targets = [(part, name) for part in parts for name in _parameters_meant(row, parameters[part])]
        for part, name in targets:
            numbers = {key: None if np.isnan(row[key]) else row[key] for key in LIMIT_NUMBERS}
            matched[part][name] = {
                "parameter": name,
                "value_unit": row["value_unit"],
                "service": row["service"],
            } | numbers
        if not row["parameter"] and (crowded := [part for part in parts if _several(parameters[part])]):
            raise FleetlifeError(
                f"{row['place']}: the limit names no parameter, and part '{crowded[0]}' has several: "
                f"{quoted(parameters[crowded[0]])}. Name one, or read only one with `value_columns`."
            )
        if not targets:
            ledger.note(_unmatched(row, parts, parameters).about(row["place"]))
    return {part: [limits[name] for name in sorted(limits)] for part, limits in matched.items()}


def _parameters_meant(row: Limit, known: Sequence[str]) -> list[str]:
    """The name itself, else the only one like it: spelt another way, or with a unit attached."""
    if not (name := row["parameter"]):
        return list(known)
    if name in known:
        return [name]
    stem, attached = split_header(name)
    alike = [other for other in known if parameter_key(other) == parameter_key(name)] or [
        other for other in known if (parts := split_header(other))[0] == stem and not (attached and parts[1])
    ]
    return [] if _several(alike) else alike


def _several(parameters: Sequence[str]) -> bool:
    return len(set(map(parameter_key, parameters))) > 1


def _unmatched(row: Limit, parts: list[str], parameters: Mapping[str, Sequence[str]]) -> Finding:
    if not parts:
        return on_checks.limit_unmatched(
            kind="part with readings", name=row["part"], known=sorted(parameters)
        )
    known = sorted({name for part in parts for name in parameters[part]})
    return on_checks.limit_unmatched(kind="parameter", name=row["parameter"], known=known)


def limits_of_parameters(limits: Sequence[Limit], read: Sequence[str]) -> dict[str, Limit]:
    """By the parameters `read`. One may be listed under another spelling of its name."""
    named = {limit["parameter"]: limit for limit in limits}
    joined = {parameter_key(name): limit for name, limit in named.items() if name not in read}
    return {
        name: limit | {"parameter": name}
        for name in read
        if (limit := named.get(name) or joined.get(parameter_key(name)))
    }


def limits_table(limits: Sequence[Limit], read: Sequence[str]) -> pd.DataFrame:
    """Without those that give only a valid range."""
    rows = [
        row
        for row in limits_of_parameters(limits, read).values()
        if any(row[name] is not None for name in ("limit", "lower_limit", "upper_limit"))
    ]
    if not rows:
        return empty_table(LIMITS)
    return pd.DataFrame({name: np.array([row[name] for row in rows], kind) for name, kind in LIMITS.items()})
