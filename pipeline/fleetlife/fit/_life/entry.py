"""Logs that begin in mid-life, and so lack the units that had failed before."""

import numpy as np
import pandas as pd
from scipy import special

from fleetlife.models._life.law import Law

BEGINS_IN_MID_LIFE = (
    "The log seems to begin in mid-life: far too few failures come before the units' first rows, "
    "which flatters the fit."
)
_SIGNIFICANCE = 0.01


def lacks_early_failures(lives: pd.DataFrame, law: Law | None) -> bool:
    """Whether far fewer units begin with a failure than the law expects by the ages at which they begin."""
    first = lives[lives["start"].to_numpy() == 0]
    if law is None or not (first["first_seen"] < first["age"]).any():
        return False
    entry, seen = first["entry_age"].to_numpy(), first["first_seen"].fillna(first["age"]).to_numpy()
    expected = first["count"] @ (law.log_survival(entry) - law.log_survival(np.maximum(seen, entry)))
    observed = first["count"] @ (first["failed"] & first["first_seen"].isna())
    return bool(special.pdtr(observed, expected) < _SIGNIFICANCE)


def from_first_rows(lives: pd.DataFrame) -> pd.DataFrame:
    late = lives.assign(entry_age=np.fmax(lives["entry_age"], lives["first_seen"]))
    return late[late["failed"] | (late["age"] > late["entry_age"])]
