"""Settings for a part's degradation models."""

from fleetlife._settings.base import Section


class WearSettings(Section):
    pass
