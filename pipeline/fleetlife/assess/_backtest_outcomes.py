"""What became of each unit after a prediction, and what a ruler would have predicted."""

import numpy as np
import pandas as pd

from fleetlife._core.tables import FAILED, RUNNING, PartData
from fleetlife.models._arrays import first_of_run, last_of_run

CROSSED = "crossed a limit"


def last_seen(part: PartData) -> pd.Series:
    """By unit, the oldest age in the log or the readings."""
    logged = part.operating.groupby("unit")["age"].max()
    read = part.measurements.groupby("unit", observed=True)["age"].max()
    return pd.Series(np.fmax(*logged.align(read.set_axis(read.index.astype(object)))))


def life_endings(part: PartData, paths: pd.DataFrame) -> pd.DataFrame:
    """Every event that ends a life or the watch on it: unit, outcome, age, and `found`, when it was seen."""
    events, seen = part.operating[part.operating["event"].to_numpy() != RUNNING], last_seen(part)
    pieces = [
        _crossings(paths),
        pd.DataFrame(
            {"unit": events["unit"], "outcome": events["event"], "age": events["age"], "found": events["age"]}
        ),
        pd.DataFrame({"unit": seen.index, "outcome": RUNNING, "age": seen.array, "found": np.inf}),
    ]
    endings = pd.concat([piece for piece in pieces if len(piece)] or pieces[-1:], ignore_index=True)
    return endings.assign(failed=endings["outcome"].isin([FAILED, CROSSED]))


def _crossings(paths: pd.DataFrame) -> pd.DataFrame:
    """Each step of a path over its limit, placed by a straight line between the two readings."""
    sound = paths[~paths["wild"].to_numpy()]
    wear, age = sound["wear"].to_numpy(), sound["age"].to_numpy()
    first = first_of_run(sound["path"].to_numpy())
    at = np.flatnonzero((wear >= 1) & (first | (np.roll(wear, 1) < 1)))
    back = np.divide(wear[at] - 1, wear[at] - wear[at - 1], out=np.zeros(len(at)), where=~first[at])
    return pd.DataFrame(
        {
            "unit": sound["unit"].iloc[at].to_numpy(dtype=object),
            "outcome": CROSSED,
            "age": age[at] - back * (age[at] - age[at - 1]),
            "found": age[at],
        }
    )


def outcomes_after(ages: pd.Series, endings: pd.DataFrame) -> pd.DataFrame:
    """For each unit of `ages`: its next `outcome`, whether it `failed`, and the `actual` time to it."""
    ahead = endings[endings["found"].to_numpy() > ages.reindex(endings["unit"]).to_numpy()]
    first = ahead.sort_values("age", kind="stable").drop_duplicates("unit").set_index("unit").loc[ages.index]
    return first[["outcome", "failed"]].assign(actual=(first["age"] - ages).clip(lower=0), ended=first["age"])


def two_point(paths: pd.DataFrame, ages: pd.Series, threshold: float) -> pd.DataFrame:
    """From `ages`, the time to the limit and to maintenance along a line through the first and last reading.

    Infinite where no line rises. A lone reading is joined to the nominal value at the start of its life.
    """
    rows = paths[paths["current"].to_numpy()]
    label = rows["path"].to_numpy()
    first, last = rows[first_of_run(label)], rows[last_of_run(label)]
    span = last["life_age"].to_numpy() - first["life_age"].to_numpy()
    rise = last["wear"].to_numpy() - np.where(span > 0, first["wear"], 0.0)
    span = np.where(span > 0, span, last["life_age"])
    levels = {"two_point": 1.0, "two_point_maintenance": last["maintain_wear"].fillna(threshold)}
    reached = {}
    for name, level in levels.items():
        margin = (level - last["wear"]).clip(lower=0).to_numpy()
        further = np.divide(margin * span, rise, out=np.where(margin > 0, np.inf, 0.0), where=rise * span > 0)
        reached[name] = last["age"].to_numpy() + further
    soonest = pd.DataFrame(reached).groupby(last["unit"].to_numpy(dtype=object)).min()
    return soonest.reindex(ages.index, fill_value=np.inf).sub(ages, axis=0).clip(lower=0)
