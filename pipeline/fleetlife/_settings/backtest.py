"""Settings for the replay of a part's history."""

from fleetlife._settings.base import Section


class BacktestSettings(Section):
    pass
