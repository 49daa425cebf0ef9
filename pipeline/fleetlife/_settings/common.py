"""Settings of a part that several models read."""

from typing import Literal

from pydantic import Field

from fleetlife._settings.base import Positive, Probability, Section


class CommonSettings(Section):
    age_unit: str | None = None
    """What `age` counts: hours, cycles, days and so on. Default: read from the age column's header."""
    clock: Literal["operating", "calendar"] = "operating"
    """`calendar` for time in service or storage, in hours to years. Ages derived from dates always use it."""
    gamma: Probability = 0.9
    """The share of units that outlast the gamma residual life."""
    confidence: float = Field(default=0.9, ge=0.5, lt=1)
    """One-sided confidence of lower bounds."""
    horizon_days: int = Field(default=365, gt=0, le=36_500)
    """The planning horizon, in days from the report's date."""
    horizon: Positive | None = None
    """The planning horizon in operating time. It replaces `horizon_days` for the chance of failing."""
    usage_per_day: Positive | None = None
    """Operating time per day, where neither a unit's nor its part's dated rows give it."""
    lead_time_days: float = Field(default=0, ge=0, le=36_500)
    """Administrative time: maintenance falls due this many days earlier."""
    assigned_life: Positive | None = None
    """The life that a unit is cleared for, in operating time since new."""
    lead_assigned_life: Positive | None = None
    """The life that lead units are cleared for, where they may run past `assigned_life`."""
    assigned_years: float | None = Field(default=None, gt=0, le=150)
    """The assigned life in years since installation. The first of the two to run out governs."""
    repair: Literal["auto", "renewal", "minimal", "imperfect"] = "auto"
    """What repair after a failure does. Naming a kind also keeps a unit in service after its last failure."""
    wear_modes: tuple[str, ...] = ()
    """Failure modes that the readings already predict. A mode named like a limited parameter counts too."""
    planned_cost: Positive | None = None
    """Cost of one planned replacement or service."""
    failure_cost: Positive | None = None
    """Cost of one failure in service, the replacement included."""
