"""Settings for a part's life distribution and the decisions made from it."""

from fleetlife._settings.base import Section


class LifeSettings(Section):
    pass
