"""What following the units gives: a mark for each thing that happened to each."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from fleetlife._base.messages import Finding

# `host` and `state` hold from the mark on. `known` is false on a first mark of unknown age.
MARK_COLUMNS = ["part", "unit", "host", "position", "date", "event", "state", "mode", "file", "row", "known"]
FIRST_LIFE = " (start unknown)"  # ends the name of a life that was under way when the records began
MOST_NAMES = 20  # that a finding stores; it shows only the first few


class Followed(NamedTuple):
    marks: pd.DataFrame  # each unit's in order of time
    findings: list[Finding]


def carrier(rows: pd.DataFrame) -> pd.Series:
    """Return the name of the meter that each unit goes by: its host's, or else its own."""
    return rows["host"].where(rows["host"] != "", rows["unit"])


def rows_by_part(rows: pd.DataFrame) -> Iterable[tuple[str, int]]:
    return rows.groupby("part").size().items()
