"""What became of each unit after a prediction, and what a ruler would have predicted."""

import numpy as np
import pandas as pd

from fleetlife._core.tables import FAILED, RUNNING, PartData
from fleetlife.fit._wear.paths import by_parameter
from fleetlife.models._arrays import first_of_run, last_of_run
from fleetlife.models._scoring import first_crossings

CROSSED = "crossed a limit"


def last_seen(part: PartData) -> pd.Series:
    """By unit, the oldest age in the log or the readings."""
    logged = part.operating.groupby("unit")["age"].max()
    read = part.measurements.groupby("unit", observed=True)["age"].max()
    return pd.Series(np.fmax(*logged.align(read.set_axis(read.index.astype(object)))))


def life_endings(part: PartData, paths: pd.DataFrame) -> pd.DataFrame:
    """Every event that ends a life or the watch on it: unit, outcome, failed, age, `found` (the age at
    which it was seen) and `blur` (the standard error of a crossing's age).
    """
    events, seen = part.operating[part.operating["event"].to_numpy() != RUNNING], last_seen(part)
    pieces = [
        *(_crossings(rows[~rows["wild"]]) for rows in by_parameter(paths).values()),
        pd.DataFrame(
            {"unit": events["unit"], "outcome": events["event"], "age": events["age"], "found": events["age"]}
        ),
        pd.DataFrame({"unit": seen.index, "outcome": RUNNING, "age": seen.array, "found": np.inf}),
    ]
    endings = pd.concat([piece for piece in pieces if len(piece)] or pieces[-1:], ignore_index=True)
    blur = endings["blur"].fillna(0.0) if "blur" in endings else 0.0
    return endings.assign(failed=endings["outcome"].isin([FAILED, CROSSED]), blur=blur)


def _crossings(rows: pd.DataFrame) -> pd.DataFrame:
    path, age, wear = (rows[name].to_numpy() for name in ("path", "age", "wear"))
    crossed = first_crossings(path, age, wear)
    return pd.DataFrame(
        {
            "unit": rows["unit"].iloc[crossed.row].to_numpy(dtype=object),
            "outcome": CROSSED,
            "age": crossed.age,
            "found": np.maximum(age[crossed.row], crossed.age),
            "blur": crossed.error,
        }
    )


def outcomes_after(ages: pd.Series, endings: pd.DataFrame) -> pd.DataFrame:
    """For each unit of `ages`: its next `outcome`, whether it `failed`, and the `actual` time to it."""
    ahead = endings[endings["found"].to_numpy() > ages.reindex(endings["unit"]).to_numpy()]
    first = ahead.sort_values("age", kind="stable").drop_duplicates("unit").set_index("unit").loc[ages.index]
    return first[["outcome", "failed", "blur"]].assign(
        actual=(first["age"] - ages).clip(lower=0), ended=first["age"]
    )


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
