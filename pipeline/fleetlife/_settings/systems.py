"""Settings for one redundant system."""

from fleetlife._settings.base import Section


class SystemSettings(Section):
    pass
