"""The settings of a part that say how its rows are to be understood."""

from typing import Literal

from pydantic import Field

from fleetlife._settings.base import Names, Section


class ClockSettings(Section):
    age_unit: str | None = None
    """What `age` counts: hours, cycles, days and so on. Default: read from the age column's header."""
    clock: Literal["operating", "calendar"] = "operating"
    """`calendar` for time in service or storage, in hours to years. Ages derived from dates always use it."""


class ReadingSettings(ClockSettings):
    conditions: Names = ()
    """Measured parameters that describe the duty, not the unit's health. Readings are corrected for them."""
    reference_conditions: dict[str, float] = Field(default_factory=dict)
    """The value of each of the `conditions` at which the limits apply. Default: the fleet's mean."""

    @property
    def corrected_for(self) -> dict[str, float | None]:
        return dict.fromkeys(self.conditions) | self.reference_conditions
