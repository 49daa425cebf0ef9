"""Joins the serial numbers and parameters that exports spell in different ways."""

import re
import unicodedata

import numpy as np
import pandas as pd

from fleetlife._base.messages import on_checks
from fleetlife._ingest.cells.columns import renamed
from fleetlife._ingest.tables.owners import loosely
from fleetlife._validate.keys import group_ids, repeats, values
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.names import as_pairs


def parameter_key(name: str) -> str:
    """Return a key that is the same for "Leakage, mA", "LEAKAGE (mA)." and the like in full-width letters.

    Signs and inner points stay: +5V is not -5V, nor is 3.3V 33V.
    """
    return re.sub(r"[\s_,()\[\]]+", "", unicodedata.normalize("NFKC", name).casefold()).rstrip(".")


def loose_matches(names: pd.Index, known: pd.Index) -> dict[str, str]:
    """Return the known spelling of each name that differs from just one in case, spaces or leading zeros."""
    if (strangers := names.difference(known)).empty:
        return {}
    keys = loosely(known)
    sole = pd.Series(known, keys)[~keys.duplicated(keep=False)]
    return {name: sole[key] for name, key in zip(strangers, loosely(strangers), strict=True) if key in sole}


def _spellings(rows: pd.DataFrame, column: str, keys: pd.Index) -> pd.DataFrame:
    """The key, export and name of each spelling that has a rival, earliest export first."""
    code = values(rows[column])
    at = np.flatnonzero(keys.duplicated(keep=False)[code])
    at = at[~repeats(group_ids(code[at], rows["export"].to_numpy()[at]))]
    names = rows[column].cat.categories[code[at]]
    found = pd.DataFrame({"key": keys[code[at]], "export": rows["export"].to_numpy()[at], "name": names})
    return found.sort_values(["export", "name"], ascending=[True, False])


def _as_first_spelt(spellings: pd.DataFrame) -> dict[str, str]:
    first = spellings.groupby("key")["name"].transform("first")
    return {name: usual for name, usual in zip(spellings["name"], first, strict=True) if name != usual}


def join_serials(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """A spreadsheet turns 00123 into 123. Two spellings within one export are two units."""
    if len(ledger.exports) < 2 or (keys := loosely(rows["unit"].cat.categories)).is_unique:
        return rows
    spellings = _spellings(rows, "unit", keys)
    distinct = spellings.loc[spellings.duplicated(["key", "export"]), "key"]
    if not (names := _as_first_spelt(spellings[~spellings["key"].isin(distinct)])):
        return rows
    ledger.note(on_checks.serials_joined(serials=list(names)))
    return rows.assign(unit=renamed(rows["unit"].array, names))


def as_logged(rows: pd.DataFrame, serials: pd.Index, ledger: Ledger) -> pd.DataFrame:
    """Return the readings with serial numbers as the operating log writes them."""
    if serials.empty:
        return join_serials(rows, ledger)
    if not (names := loose_matches(rows["unit"].cat.categories, serials)):
        return rows
    ledger.note(on_checks.readings_matched(serials=list(names)))
    return rows.assign(unit=renamed(rows["unit"].array, names))


def join_parameters(rows: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    if (keys := rows["parameter"].cat.categories.map(parameter_key)).is_unique:
        return rows
    code = values(rows["parameter"])
    moments = group_ids(*(rows[name] for name in ("export", "part", "unit", "date", "age")))
    # Read side by side in one export, T and t are two parameters.
    at = np.flatnonzero(~repeats(group_ids(moments, code)))
    crowded = repeats(group_ids(moments[at], keys.factorize()[0][code[at]]))
    spellings = _spellings(rows, "parameter", keys)
    if not (names := _as_first_spelt(spellings[~spellings["key"].isin(keys[code[at[crowded]]])])):
        return rows
    ledger.note(on_checks.parameters_joined(names=names, pairs=as_pairs(names)))
    return rows.assign(parameter=renamed(rows["parameter"].array, names))
