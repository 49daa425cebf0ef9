"""What following the units gives: a mark for each thing that happened to each."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import pandas as pd

from fleetlife._base.messages import Finding

# `host` and `state` hold from the mark on. `known` is false on a first mark of unknown age.
MARK_COLUMNS = ["part", "unit", "host", "position", "date", "event", "state", "mode", "file", "row", "known"]
FIRST_LIFE = " (start unknown)"  # ends the name of a life that was under way when the records began


class Followed(NamedTuple):
    marks: pd.DataFrame  # each unit's in order of time
    findings: list[Finding]


def carrier(rows: pd.DataFrame) -> pd.Series:
    """Whose meter a unit goes by: its host's, or else its own."""
    return rows["host"].where(rows["host"] != "", rows["unit"])


def counted_by_part(rows: pd.DataFrame, finding: Callable[..., Finding], *summed: str) -> Iterator[Finding]:
    """A finding for each part, of the number of its rows and the sums of some columns."""
    for part, own in rows.groupby("part"):
        yield finding(len(own), *(int(own[name].sum()) for name in summed)).of_part(part)
