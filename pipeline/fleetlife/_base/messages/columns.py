"""Columns of packed messages, with a cell for each unit."""

from collections.abc import Iterable
from functools import cache
from typing import Annotated, TypeAlias

import numpy as np

from fleetlife._base.arrays import Bools, Texts
from fleetlife._base.messages.message import NOTHING, Message

PACKED = object()  # marks the columns that are worded when a table is shown or written
Messages: TypeAlias = Annotated[Texts, PACKED]
Cases: TypeAlias = Iterable[tuple[Message, Bools | bool]]


def where(holds: Bools, message: Message) -> Messages:
    return np.array(["", message.packed], dtype=object)[holds.astype(int)]


def repeated(message: Message, rows: int) -> Messages:
    return where(np.ones(rows, dtype=bool), message)


def all_that_hold(rows: int, cases: Cases) -> Messages:
    columns = (where(np.broadcast_to(holds, rows), message) for message, holds in cases if np.any(holds))
    return joined(repeated(NOTHING, rows), *columns)


def first_that_holds(rows: int, cases: Cases) -> Messages:
    column = repeated(NOTHING, rows)
    for message, holds in reversed(list(cases)):
        if np.any(holds):
            column[np.broadcast_to(holds, rows)] = message.packed
    return column


def joined(*columns: Messages) -> Messages:
    """Return each row's messages one after another. Rows that say the same share one string."""
    join = cache(lambda cells: "\n".join(filter(None, cells)))
    return np.array([join(cells) for cells in zip(*columns, strict=True)], dtype=object)
