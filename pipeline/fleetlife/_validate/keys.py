"""Whole-array helpers for rows that share a key."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetlife._base.arrays import Bools, Ints


def values(column: pd.Series | NDArray[Any]) -> NDArray[Any]:
    """Return an array whose entries are equal where the column's cells are, missing ones included."""
    if isinstance(column, pd.Series):
        column = column.array.codes if isinstance(column.dtype, pd.CategoricalDtype) else column.to_numpy()
    return column.view(np.int64) if column.dtype.kind == "M" else column


def group_ids(*columns: pd.Series | NDArray[Any]) -> Ints:
    """Numbers from 0, equal for rows that agree in every column."""
    ids = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        codes, distinct = pd.factorize(values(column), use_na_sentinel=False)
        if len(distinct) > 1:
            ids = pd.factorize(ids * len(distinct) + codes)[0]
    return ids


def any_in_group(ids: Ints, condition: Bools) -> Bools:
    return (np.bincount(ids, weights=condition) > 0)[ids]


def max_in_group(ids: Ints, numbers: NDArray[Any], where: Bools) -> NDArray[Any]:
    """For each row, the greatest of its group's numbers `where`; lower than any number if there is none."""
    lowest = -np.inf if numbers.dtype.kind == "f" else np.iinfo(numbers.dtype).min
    greatest = np.full(ids.max(initial=0) + 1, lowest, dtype=numbers.dtype)
    np.fmax.at(greatest, ids[where], numbers[where])
    return greatest[ids]


def min_in_group(ids: Ints, numbers: NDArray[Any], where: Bools) -> NDArray[Any]:
    """For each row, the least of its group's numbers `where`. With none, only floats give infinity."""
    return -max_in_group(ids, -numbers, where)


def last_in_group(ids: Ints, where: Bools) -> Ints:
    """For each row, the position of its group's last row `where`; negative if there is none."""
    return max_in_group(ids, np.arange(len(ids)), where)


def repeats(ids: Ints) -> Bools:
    """True on each row whose group has had a row already."""
    return pd.Index(ids).duplicated()


def in_sorted_order(column: pd.Series) -> pd.Categorical:
    """The same text, with sorted categories and none unused."""
    names = column.array
    used = np.flatnonzero(np.bincount(names.codes, minlength=len(names.categories)))
    order = used[np.argsort(names.categories.to_numpy()[used])]
    codes = np.zeros(len(names.categories), np.int32)
    codes[order] = np.arange(len(order))
    return pd.Categorical.from_codes(codes[names.codes], names.categories[order], validate=False)


def is_any(column: pd.Series, *texts: str) -> Bools:
    """Return which cells of a categorical column are among the texts."""
    names = column.array
    wanted = set(texts)
    return np.array([name in wanted for name in names.categories.tolist()], dtype=bool)[names.codes]


def concatenated(*pieces: pd.DataFrame) -> pd.DataFrame:
    """Return the pieces one under another, newly numbered. Empty ones have no say in the columns' types."""
    return pd.concat([piece for piece in pieces if len(piece)] or pieces[:1], ignore_index=True)
