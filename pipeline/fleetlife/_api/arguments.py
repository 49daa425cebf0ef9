"""Checks on the numbers that callers and the command line pass."""

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fleetlife._errors import FleetlifeError
from fleetlife.models._arrays import Floats


def _numbers(given: Any, name: str) -> Floats:
    try:
        if np.asarray(given).dtype.kind in "mM":
            raise TypeError
        return np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise FleetlifeError(f"{name} must be a number or an array of numbers, not {given!r:.60}.") from None


def checked_ages(given: ArrayLike, name: str = "age", endless: bool = False) -> Floats:
    ages = _numbers(given, name)
    bad = ~(ages >= 0) | (np.isinf(ages) & (not endless))
    if bad.any():
        raise FleetlifeError(f"{name} must be a finite number of 0 or more, not {ages[bad][0]:g}.")
    return ages


def checked_shares(given: ArrayLike, name: str) -> Floats:
    shares = _numbers(given, name)
    bad = ~((shares > 0) & (shares < 1))
    if bad.any():
        raise FleetlifeError(f"{name} must lie between 0 and 1, such as 0.9 for 90%, not {shares[bad][0]:g}.")
    return shares


def checked_share(given: float, name: str) -> float:
    share = checked_shares(given, name)
    if share.ndim:
        raise FleetlifeError(f"{name} must be a single number.")
    return float(share)


def checked_confidence(given: float) -> float:
    confidence = checked_share(given, "confidence")
    if confidence < 0.5:
        raise FleetlifeError(f"confidence must be at least 0.5, such as 0.9 for 90%, not {confidence:g}.")
    return confidence


def checked_limits(**given: float | None) -> dict[str, float]:
    """limit, lower_limit, upper_limit and nominal, with NaN for those not given."""
    for name, value in given.items():
        if value is not None and not (isinstance(value, Real) and np.isfinite(value)):
            raise FleetlifeError(f"`{name}` must be a finite number, not {value!r}.")
    values = {name: np.nan if value is None else float(value) for name, value in given.items()}
    limit, lower, upper, nominal = (
        values[name] for name in ("limit", "lower_limit", "upper_limit", "nominal")
    )
    if np.isnan(limit) == np.isnan([lower, upper]).all():
        raise FleetlifeError(
            "Give the value at which a unit has failed: either a limit, or a lower and an upper one."
        )
    if lower >= upper:
        raise FleetlifeError(f"The lower limit, {lower:g}, must be below the upper one, {upper:g}.")
    if nominal == limit or nominal <= lower or nominal >= upper:
        raise FleetlifeError(
            f"The nominal value, {nominal:g}, is at or past a limit. It is the value when new."
        )
    return values
