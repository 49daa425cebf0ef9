"""Settings for a part's health index."""

from fleetlife._settings.base import Positive, Section


class HealthSettings(Section):
    health_horizon: Positive | None = None
    """The most residual life that a health index reports. Default: 60% of the median life that failed."""
    conditions: tuple[str, ...] = ()
    """Measured parameters that describe the duty, not the unit's health. Sensors are corrected for them."""
