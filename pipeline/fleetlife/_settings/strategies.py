"""Settings for the comparison of maintenance strategies."""

from fleetlife._settings.base import Section


class StrategySettings(Section):
    pass
