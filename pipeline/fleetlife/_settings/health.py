"""Settings for a part's health index."""

from fleetlife._settings.base import Section


class HealthSettings(Section):
    pass
