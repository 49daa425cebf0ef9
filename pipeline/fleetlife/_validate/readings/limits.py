"""Checks the limits, and matches them to the parameters that each part has readings of."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fleetlife._base.messages import Finding, on_checks, on_fates, on_names, on_validation
from fleetlife._fleet.tables import LIMITS, empty_table
from fleetlife._ingest.cells.columns import renamed
from fleetlife._ingest.layout.roles import split_header
from fleetlife._ingest.store import Source, read_shares
from fleetlife._ingest.tables.limits import INLINE, LIMIT_NUMBERS
from fleetlife._validate.exports import in_order
from fleetlife._validate.keys import any_in_group, group_ids, repeats
from fleetlife._validate.ledger import Ledger, open_ledger
from fleetlife._validate.log.conflicts import reject_conflicts
from fleetlife._validate.names import name_key
from fleetlife._validate.overlap import replace_older
from fleetlife._validate.schemas import reject_problems, with_row_problems
from fleetlife._validate.spelling import parameter_key

Limit = dict[str, Any]  # a row of the canonical table


def read_limits(sources: Sequence[Source], ingested: Path) -> tuple[dict[str, list[Limit]], Ledger]:
    """Return each part's limits, and the ledger of their rows. Those in the settings replace a file's."""
    tables = in_order([source for source in sources if source.rows], "limits")
    tables.sort(key=lambda table: table[0].label == INLINE)
    if not tables:
        return {}, open_ledger("limits", pd.DataFrame(), [])
    rows = read_shares(ingested, [share for table, _ in tables for share in table.parts.values()])
    ledger = open_ledger("limits", rows, [(export, table.rows) for table, export in tables])
    parameters: dict[str, set[str]] = defaultdict(set)
    for source in sources:
        for part, share in source.parts.items():
            if source.table == "measurements" and part:
                parameters[part].update(share.parameters)
    known = {part: sorted(names) for part, names in parameters.items()}
    by_key = {name_key(part): part for part in known}
    strangers = (name for name in rows["part"].cat.categories if name not in known)
    rows["part"] = renamed(rows["part"].array, {name: by_key.get(name_key(name), name) for name in strangers})
    return _match_limits(_clean_limits(rows, ledger), known, ledger), ledger


def _clean_limits(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    def slots() -> np.ndarray:
        return group_ids(rows["part"], rows["parameter"])

    rows = with_row_problems(rows, ledger)
    rows = reject_problems(replace_older(rows, slots(), ledger, (*LIMIT_NUMBERS, "service")), ledger)
    rows = ledger.merge(rows, repeats(group_ids(slots(), *(rows[name] for name in LIMIT_NUMBERS))))
    twice = any_in_group(slots(), repeats(slots()))
    rows = reject_conflicts(rows, slots(), twice, ledger, kind="two_limits")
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


def _match_limits(
    rows: pd.DataFrame, parameters: Mapping[str, Sequence[str]], ledger: Ledger
) -> dict[str, list[Limit]]:
    """Each part's limits. A row that names the part or parameter outranks one that leaves it open."""
    matched: dict[str, dict[str, Limit]] = {part: {} for part in parameters}
    records = rows.assign(file=ledger.files).to_dict("records")
    for row in sorted(records, key=lambda row: (bool(row["part"]), bool(row["parameter"]))):
        parts = _parts_meant(row["part"], list(parameters)) if row["part"] else list(parameters)
        targets = [(part, name) for part in parts for name in _parameters_meant(row, parameters[part])]
        for part, name in targets:
            numbers = {key: None if np.isnan(row[key]) else row[key] for key in LIMIT_NUMBERS}
            matched[part][name] = numbers | {
                "parameter": name,
                "value_unit": row["value_unit"],
                "service": row["service"],
            }
        for part in parts:
            if not row["parameter"] and _several(parameters[part]):
                raise on_validation.limit_names_no_parameter(
                    file=row["file"], row=row["row"], part=part, parameters=parameters[part]
                )
        if not targets:
            ledger.note(_unmatched(row, parts, parameters))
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
    kind = "parameter" if parts else "part"
    known = sorted({name for part in parts for name in parameters[part]} if parts else parameters)
    return on_checks.limit_unmatched(
        kind=kind,
        name=row[kind],
        known=known,
        place=on_fates.place(file=row["file"], row=row["row"]),
        suggestion=on_names.suggestion(row[kind], known),
    )


def limits_of_parameters(limits: Sequence[Limit], read: Sequence[str]) -> dict[str, Limit]:
    """Return the limit of each parameter that was `read`, under whichever spelling it is given."""
    named = {limit["parameter"]: limit for limit in limits}
    joined = {parameter_key(name): limit for name, limit in named.items() if name not in read}
    return {
        name: limit | {"parameter": name}
        for name in read
        if (limit := named.get(name) or joined.get(parameter_key(name)))
    }


def limits_table(limits: Sequence[Limit], read: Sequence[str]) -> pd.DataFrame:
    """Return the limits as a validated table, without those that give only a valid range."""
    rows = [
        row
        for row in limits_of_parameters(limits, read).values()
        if any(row[name] is not None for name in ("limit", "lower_limit", "upper_limit"))
    ]
    if not rows:
        return empty_table(LIMITS)
    return pd.DataFrame({name: np.array([row[name] for row in rows], kind) for name, kind in LIMITS.items()})
