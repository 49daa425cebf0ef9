"""Calendar time as a part's clock."""

from fleetlife._errors import FleetlifeError

DAYS_PER_YEAR = 365.25
_PER_DAY = {
    "hours": 24.0,
    "days": 1.0,
    "weeks": 1 / 7,
    "months": 12 / DAYS_PER_YEAR,
    "years": 1 / DAYS_PER_YEAR,
}


def calendar_usage(age_unit: str | None) -> float:
    """How much a calendar age in `age_unit` grows in a day."""
    name = f"{age_unit}".lower().removesuffix("s") + "s"
    if name not in _PER_DAY:
        raise FleetlifeError(f"A calendar clock needs `age_unit` to be one of {', '.join(_PER_DAY)}.")
    return _PER_DAY[name]
