"""Settings for a part's wear-rate smoothing, inspections and maintenance."""

from typing import Literal, Self

from pydantic import model_validator

from fleetlife._settings.base import Positive, Probability, Section, Share


class MaintenanceSettings(Section):
    serviced: bool = True
    """`false` for a part that runs to failure: wear sets no maintenance, and its host does not wait on it."""
    maintenance_threshold: Probability = 0.8
    """The wear (0 new, 1 at the limit) at which to service, for limits that have no `maintain_at`."""
    rule: Literal["from_level", "from_renewal"] = "from_level"
    """`from_level` starts from the wear measured so far. `from_renewal`, the published rule, ignores it."""
    inspection_risk: Probability = 0.01
    """The accepted chance that a unit crosses a limit unseen before its next inspection."""
    min_inspection_interval: Positive | None = None
    """The least operating time between inspections. Default: a quarter of the usual gap between readings."""
    max_inspection_interval: Positive | None = None
    """The most time between inspections. Default: four usual gaps, or a quarter of the longest life."""
    season: Literal[1, 2, 4, 12] | None = None
    """Seasons a year in the wear rate; 1 for none. Default: the best of them. A test must support it."""
    level_weight: Share | None = None
    """The smoothing weight α of the wear rate's level, at the usual gap between readings. Default: fitted."""
    trend_weight: Share | None = None
    """The smoothing weight β of the wear rate's trend. Default: fitted."""
    season_weight: Share | None = None
    """The smoothing weight γ of the seasonal indices. Default: fitted."""

    @model_validator(mode="after")
    def _intervals_in_order(self) -> Self:
        least, most = self.min_inspection_interval, self.max_inspection_interval
        if least and most and least > most:
            raise ValueError("`min_inspection_interval` must not exceed `max_inspection_interval`")
        return self
