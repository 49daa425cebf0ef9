"""Places each adjustment among its unit's readings, and settles which parameters are serviced that way."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fleetlife._base.arrays import Floats, Ints, paired
from fleetlife._base.calendar import in_days
from fleetlife._base.messages import Finding, on_fates, on_logs
from fleetlife._fleet.paths.wear_paths import by_parameter
from fleetlife._fleet.tables import ADJUST, ADJUSTMENTS, ANY_PARAMETER, REPLACE, empty_table
from fleetlife._ingest.layout.roles import split_header
from fleetlife._validate.ledger import Ledger
from fleetlife._validate.readings.identify import Stays, place_names
from fleetlife._validate.readings.placing import Track
from fleetlife._validate.readings.same_day import taken_before_work
from fleetlife._validate.spelling import loose_matches, parameter_key

# The columns of adjustments as they are logged. `age` may be missing.
LOGGED = ["unit", "host", "position", "parameter", "age", "date", "file", "row"]
_JUST = 1e-9  # of an age: enough to put an adjustment strictly between two readings


def placed_adjustments(
    logged: pd.DataFrame,
    readings: pd.DataFrame,
    limits: pd.DataFrame,
    log: pd.DataFrame,
    stays: Stays | None,
    ledger: Ledger,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the adjustments with ages, and the limits with `service` filled in where any was adjusted."""
    units = readings["unit"].cat.categories
    code = _unit_codes(logged, units, stays)
    day, age = in_days(logged["date"]), logged["age"].to_numpy(dtype=float)
    track = Track(log, units)
    by_log = track.between(code, day, track.day, track.age)

    pieces = []
    matched = np.zeros(len(logged), dtype=bool)
    series = by_parameter(readings) if len(readings) else {}
    for name, meant in _parameters_meant(logged["parameter"].tolist(), limits):
        own = np.flatnonzero(meant & (code >= 0))
        ages = np.where(np.isnan(age[own]), _ages(code[own], day[own], by_log[own], series[name]), age[own])
        own, ages = own[~np.isnan(ages)], ages[~np.isnan(ages)]
        matched[own] = True
        if len(own):
            dates = logged["date"].to_numpy()[own]
            pieces.append(
                pd.DataFrame({"unit": units[code[own]], "parameter": name, "age": ages, "date": dates})
            )
    if not matched.all():
        ledger.note(unmatched(logged[~matched]))
    if not pieces:
        return empty_table(ADJUSTMENTS), limits

    adjustments = pd.concat(pieces).astype(ADJUSTMENTS).drop_duplicates(["unit", "parameter", "age"])
    shown = (limits["service"] == "") & limits["parameter"].isin(adjustments["parameter"])
    if shown.any():
        ledger.note(on_logs.serviced_by_adjustment(parameters=limits["parameter"][shown].tolist()))
    return (
        adjustments.sort_values(["unit", "age", "parameter"], ignore_index=True),
        limits.assign(service=limits["service"].mask(shown, ADJUST)),
    )


def unmatched(logged: pd.DataFrame) -> Finding:
    first = on_fates.place(file=logged["file"].iat[0], row=logged["row"].iat[0])
    return on_logs.adjustments_unmatched(adjustments=len(logged), first=first)


def _unit_codes(logged: pd.DataFrame, units: pd.Index, stays: Stays | None) -> Ints:
    """Return the place of each adjustment's unit among `units`, or -1."""
    names = logged["unit"].to_numpy(dtype=object)
    if stays is None:
        names = np.where(names == "", place_names(logged), names)
    else:
        at = stays.found(*stays.places_of(logged), in_days(logged["date"]))
        names = np.where(names == "", np.append(stays.rows["unit"].to_numpy(), "")[at], names)
    spelt = loose_matches(pd.Index(names), units)
    return units.get_indexer([spelt.get(name, name) for name in names])


def _parameters_meant(written: Sequence[str], limits: pd.DataFrame) -> Iterator[tuple[str, np.ndarray]]:
    """Each limited parameter, with its adjustments. One that names none is of all that may be adjusted."""
    declared = limits["service"] == ADJUST
    by_default = declared if declared.any() else limits["service"] != REPLACE
    keys = np.array([parameter_key(one) for one in written], dtype=object)
    unnamed = np.isin(written, ("", ANY_PARAMETER))
    for name, is_default in zip(limits["parameter"], by_default, strict=True):
        yield name, np.isin(keys, (parameter_key(name), split_header(name)[0])) | (unnamed & is_default)


def _ages(unit: Ints, day: Floats, by_log: Floats, readings: pd.DataFrame) -> Floats:
    """Return each adjustment's age, kept between the ages of the readings before and after it."""
    readings = readings[readings["date"].notna()]
    if readings.empty:
        return by_log
    own, read, age = readings["unit"].array.codes, in_days(readings["date"]), readings["age"].to_numpy()
    on_the_day = np.isin(paired(own, np.floor(read)), paired(unit, day))
    earlier = taken_before_work(own, read, readings["value"].to_numpy(), on_the_day)
    after = np.searchsorted(paired(own, np.where(earlier, np.floor(read) - 0.5, read)), paired(unit, day))

    def of_neighbour(at: Ints, figures: Floats) -> Floats:
        return np.where(np.append(own, -1)[at] == unit, np.append(figures, np.nan)[at], np.nan)

    day_before, day_after = of_neighbour(after - 1, read), of_neighbour(after, read)
    age_before, age_after = of_neighbour(after - 1, age), of_neighbour(after, age)
    share = (day - day_before) / np.maximum(day_after - day_before, 1e-9)
    between = np.where(np.isnan(by_log), age_before + share * (age_after - age_before), by_log)
    return np.fmin(np.fmax(between, age_before * (1 + _JUST) + _JUST), age_after * (1 - _JUST))
